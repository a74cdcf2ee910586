"""Running a batch. Files are read and written here alone, so workers need no shared disk."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from riskuc.batches.headline import headline_status
from riskuc.batches.members import Member, Scenario, members_of
from riskuc.batches.model_file import model_name, run_with_model
from riskuc.batches.results import MEMBERS_FOLDER, BatchResult, Tally
from riskuc.errors import InputError
from riskuc.execution.context import Context, Progress
from riskuc.execution.cores import available_cores
from riskuc.execution.pool import ClusterLost, Outcome, Task, open_pool
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.core.replacing import settle
from riskuc.formats.native.own_files import result_name
from riskuc.studies.core.registry import STUDY_KINDS, InputNotes, hard_limit_s
from riskuc.studies.core.result import Result
from riskuc.studies.core.stored import read_result
from riskuc.studies.core.study import Study

# For a study that has no time limit of its own.
_DEFAULT_TIMEOUT_S = 6 * 3600.0
_CACHED_INPUTS = 8
# Storing a member is mostly waiting for the disk, and one writer would keep quick members waiting too.
_WRITERS = 4


@dataclass(frozen=True)
class BatchSettings:
    """`write(result, folder, further files)` stores a member under `out`, its result.json last."""

    write: Callable[[Result, Path, Mapping[str, str]], object]
    out: Path | None = None
    workers: int | None = None
    scheduler: str | None = None
    member_timeout_s: float | None = None
    force: bool = False


def run_batch(scenarios: Sequence[Scenario], settings: BatchSettings, context: Context) -> BatchResult:
    return _Batch(list(members_of(scenarios)), settings, context).run()


class _Batch:
    def __init__(self, members: list[Member], settings: BatchSettings, context: Context) -> None:
        self._members, self._settings, self._context = members, settings, context
        self._tally, self._ended = Tally(), 0
        self._inputs: dict[tuple[Any, ...], tuple[dict[str, Any], tuple[str, ...]]] = {}

    def run(self) -> BatchResult:
        notices = []
        tasks = self._tasks()
        try:
            # A batch with nothing left to do starts no worker.
            if first := next(tasks, None):
                self._run_on_workers(first, tasks)
        except ClusterLost as error:
            notices.append(f"The batch ended early: {error}.")
        if self._settings.out is None:
            notices.append("Nothing is stored; with --out DIR each result is kept, and a rerun resumes.")
        elif len(self._tally) < len(self._members):
            notices.append("The same command runs the rest.")
        return self._tally.result(self._members, notices, time.monotonic() - self._context.started)

    def _run_on_workers(self, first: Task, rest: Iterator[Task]) -> None:
        workers = min(self._settings.workers or available_cores(), len(self._members) - len(self._tally))
        preload = [STUDY_KINDS[first.key.scenario.kind].runner_module]
        backlog = threading.Semaphore(2 * _WRITERS)
        with (
            ThreadPoolExecutor(_WRITERS) as writers,
            open_pool(workers, self._settings.scheduler, preload) as pool,
        ):
            for outcome in pool.run_all(itertools.chain([first], rest), self._context):
                backlog.acquire()
                writers.submit(self._finish, outcome).add_done_callback(lambda _: backlog.release())
                self._count_one()

    def _tasks(self) -> Iterator[Task]:
        for member in self._members:
            if self._context.stop.is_set():
                return
            try:
                task = self._task(member)
            # Whatever goes wrong in reading one scenario must not end the others.
            except Exception as error:
                self._tally.add_error(member, error)
                task = None
            if task:
                yield task
            else:
                self._count_one()

    def _task(self, member: Member) -> Task | None:
        study = member.scenario.study(**member.varied)
        if name := model_name(study):
            # Each member keeps its own, in its folder.
            study = study.model_copy(update={"write_model": name})
        loaded, notices = self._with_inputs(study)
        if name and self._settings.out is None:
            notices += ("write_model: in a batch, the models are kept only with --out.",)
        if earlier := self._earlier_result(member, loaded):
            self._tally.add_result(member, earlier, self._result_file(member), reused=True)
            return None
        seconds = self._settings.member_timeout_s or hard_limit_s(study) or _DEFAULT_TIMEOUT_S
        return Task(member, partial(run_with_model, loaded, InputNotes.of(study, notices)), seconds)

    def _with_inputs(self, study: Study) -> tuple[Study, tuple[str, ...]]:
        """The members of a matrix mostly share their files, which are then read once."""
        fields = dict(study.file_fields())
        key = tuple(
            (name, mark, *(getattr(study, setting) for setting in (name, *mark.options)))
            for name, mark in fields.items()
        )
        if key not in self._inputs:
            with collected_notices() as noticed:
                loaded = study.with_inputs()
            self._inputs[key] = {name: getattr(loaded, name) for name in fields}, tuple(noticed)
            if len(self._inputs) > _CACHED_INPUTS:
                del self._inputs[next(iter(self._inputs))]
        inputs, notices = self._inputs[key]
        return study.model_copy(update=inputs), notices

    def _earlier_result(self, member: Member, loaded: Study) -> Result | None:
        folder = self._folder(member)
        if folder is None or self._settings.force:
            return None
        try:
            settle(folder)
            result = read_result(folder)
        except (InputError, OSError):
            return None
        same = result.provenance is not None and result.provenance.inputs_sha256 == loaded.digest()
        # Infeasible stays infeasible, but a search that ran out of time may do better.
        return result if same and headline_status(result) != "timeout" else None

    def _finish(self, outcome: Outcome) -> None:
        member, folder = outcome.task.key, self._folder(outcome.task.key)
        try:
            if outcome.error is not None:
                raise outcome.error
            result, files = outcome.value
            if folder is not None:
                self._settings.write(result, folder, files)
            self._tally.add_result(member, result, self._result_file(member))
        except Exception as error:
            self._tally.add_error(member, error)

    def _folder(self, member: Member) -> Path | None:
        return self._settings.out and self._settings.out / MEMBERS_FOLDER / member.folder

    def _result_file(self, member: Member) -> str | None:
        folder = self._folder(member)
        return result_name(folder) if folder else None

    def _count_one(self) -> None:
        self._ended += 1
        # Reused members take no time, so they would spoil the estimate of the time left.
        reused = self._tally.reused
        stage = f"members ({reused:,} reused)" if reused else "members"
        done, total = self._ended - reused, len(self._members) - reused
        self._context.on_progress(Progress(stage=stage, done=done, total=total))
