"""A failure at each file operation of --out in turn."""

import errno
import io
import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from riskuc.errors import InputError
from riskuc.report.outputs import check_writable, write_outputs
from tests.support.results import schedule_result, sweep_result

OPERATIONS = [
    (io, "open"),
    *((os, name) for name in ("replace", "unlink", "mkdir", "rmdir", "fsync", "listdir")),
]
OLD, NEW = sweep_result(), schedule_result()


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr("riskuc.report.render.html.render_report", lambda result: result.study)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def files(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(params=["earlier result", "no result"])
def states(request, tmp_path):
    """A folder with a table of the user's, and its files before and after an undisturbed write."""
    (start := tmp_path / "start").mkdir()
    (start / "periods.csv").write_text("mine")
    if request.param == "earlier result":
        write_outputs(OLD, start)
    write_outputs(NEW, done := shutil.copytree(start, tmp_path / "done"))
    return start, files(start), files(done)


@contextmanager
def around_each_operation(act, after=True):
    """`act(number)` is called before each, and `after` it too: a signal may come once it has had its effect."""
    numbers, acting = itertools.count(), []

    def step():
        if not acting:
            acting.append(True)
            try:
                act(next(numbers))
            finally:
                acting.clear()

    def watched(real):
        def operation(*arguments, **options):
            step()
            value = real(*arguments, **options)
            try:
                if after:
                    step()
            except BaseException:
                getattr(value, "close", bool)()
                raise
            return value

        return operation

    with pytest.MonkeyPatch.context() as patch:
        for module, name in OPERATIONS:
            patch.setattr(module, name, watched(getattr(module, name)))
        yield


def snapshots(work, folder):
    """Each state in which a kill during the work would leave the folder."""
    found = {}

    def take(number):
        state = frozenset((path, path.is_file() and path.read_bytes()) for path in folder.rglob("*"))
        if state not in found:
            found[state] = shutil.copytree(folder, f"{folder}-{number}")

    with around_each_operation(take):
        work(folder)
    return [Path(copy) for copy in found.values()]


@pytest.mark.parametrize(
    ("fault", "lasts"),
    [
        (KeyboardInterrupt(), False),
        (OSError(errno.EIO, "I/O error"), False),
        (OSError(errno.ENOSPC, "Full"), True),
    ],
)
def test_an_error_leaves_all_old_or_all_new(states, tmp_path, fault, lasts):
    start, old, new = states
    for failing in itertools.count():
        folder, raised, written = shutil.copytree(start, tmp_path / str(failing)), [], False

        def fail(number, failing=failing, raised=raised):
            if number == failing or (lasts and number > failing):
                raised.append(number)
                raise fault

        with (
            around_each_operation(fail, isinstance(fault, KeyboardInterrupt)),
            suppress(InputError, KeyboardInterrupt),
        ):
            written = write_outputs(NEW, folder)
        if lasts:
            check_writable(folder)
        left = {name: content for name, content in files(folder).items() if name != ".riskuc-pending"}
        assert left in ([new] if written else [old, new]), failing
        write_outputs(NEW, folder)
        assert files(folder) == new, failing
        if not raised:
            break
    assert failing > 25


def test_a_kill_is_undone_by_the_next_run_even_if_that_is_killed_too(states):
    start, old, new = states
    killed = snapshots(lambda folder: write_outputs(NEW, folder), start)
    mixed = [folder for folder in killed if files(folder).get("schedule.csv") and files(folder) != new]
    twice_killed = snapshots(check_writable, mixed[0])
    assert len(twice_killed) > 5
    for folder in killed + twice_killed:
        ended = files(folder).get("result.json") == new["result.json"]
        check_writable(folder)
        assert files(folder) == (new if ended else old), folder
        write_outputs(NEW, folder)
        assert files(folder) == new, folder


def test_an_edit_after_a_kill_is_not_undone(states):
    killed = snapshots(lambda folder: write_outputs(NEW, folder), states[0])
    folder = next(folder for folder in killed if (folder / "schedule.csv").exists())
    (folder / "schedule.csv").write_text("edited")
    write_outputs(NEW, folder)
    assert (folder / "schedule.csv").read_text() == "edited" and (folder / "schedule-2.csv").exists()


def test_a_file_that_another_program_holds_open_is_named(tmp_path):
    write_outputs(schedule_result(3), tmp_path)
    old, replace = files(tmp_path), os.replace
    for locked in (name for name in old if not name.startswith(".")):

        def as_on_windows(source, target, locked=locked):
            if tmp_path / locked in (Path(source), Path(target)):
                raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
            replace(source, target)

        with (
            pytest.MonkeyPatch.context() as patch,
            pytest.raises(InputError, match=f"{locked}: Access.*close it"),
        ):
            patch.setattr(os, "replace", as_on_windows)
            write_outputs(NEW, tmp_path)
        assert files(tmp_path) == old


def test_writers_of_one_folder_take_turns(states):
    start, _, new = states
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda result: write_outputs(result, start), [OLD, NEW] * 10))
    write_outputs(NEW, start)
    assert files(start) == new
