"""Input past a stated limit is refused, also under a cap on memory and time."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from riskuc.formats.core import limits
from riskuc.formats.native.load import read_load
from riskuc.formats.system import read_system
from riskuc.system.base import MAX_HOURS, MAX_UNITS
from tests.support.tables import refusal, saved, saved_workbook

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from riskuc.errors import InputError
from riskuc.formats.system import read_system
for path in sys.argv[1:]:
    try:
        read_system(path)
        print("accepted")
    except InputError as error:
        print(error.faults[0])
"""


def huge_file(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(50 * limits.MAX_FILE_BYTES)
    return folder / "huge.csv"


def swelling_workbook(folder):
    path = saved_workbook(folder, {"units": [["name"]]}, "swelling.xlsx")
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("x.xml", "w") as part,
    ):
        for _ in range(limits.MAX_UNPACKED_BYTES // 10**6 + 1):
            part.write(b" " * 10**6)
    return path


def sparse_workbook(folder):
    def adjust(book):
        for row in range(1, 101):
            book["units"].cell(row, 16_000, 1)

    return saved_workbook(folder, {"units": []}, "sparse.xlsx", adjust)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_oversized_files_are_refused_under_a_cap(tmp_path):
    rows = "".join(f"U{number},5\n" for number in range(10 * MAX_UNITS))
    cases = {
        huge_file(tmp_path): "larger than the limit of 100 MB",
        swelling_workbook(tmp_path): "unpacks to more than the limit",
        sparse_workbook(tmp_path): "more cells than the limit",
        saved(tmp_path, "[" * 10**6, "deep.json"): "nested deeper than the limit",
        saved(tmp_path, "[" + "{}," * 10**7, "many.json"): "more values than the limit",
        saved(tmp_path, '{"units": ' + "9" * 10**6 + "}", "digits.json"): "too many digits",
        saved(tmp_path, f"name,p_max_mw\n{rows}", "long.csv"): "more rows than the limit of 20,000",
        saved(tmp_path, "\n" * 10**7, "blank.csv"): "more rows than the limit",
        saved(tmp_path, "name,p_max_mw" + ",x" * 10**6, "wide.csv"): "more columns than the limit",
        saved(tmp_path, "name,p_max_mw\nA," + "9" * 10**7, "cell.csv"): "a cell is over the limit",
    }
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *cases], capture_output=True, text=True, env=environment
    )
    assert run.returncode == 0, run.stderr
    for line, words in zip(run.stdout.splitlines(), cases.values(), strict=True):
        assert words in line


def test_periods(tmp_path):
    assert len(read_load(saved(tmp_path, "load_mw\n" + "5\n" * MAX_HOURS))) == MAX_HOURS
    assert "limit of 17,568" in refusal(read_load, saved(tmp_path, "load_mw\n" + "5\n" * (MAX_HOURS + 1)))


@pytest.mark.parametrize(
    "column", ["p_min_mw", "cost_linear", "min_up_h", "failure_rate_per_yr", "initial_h"]
)
def test_magnitudes(tmp_path, column):
    message = refusal(read_system, saved(tmp_path, f"name,p_max_mw,{column}\nA,5,1e15\n"))
    assert f"column {column!r}: found 1e+15, expected at most" in message


def test_the_list_of_faults_ends(tmp_path):
    rows = "".join(f"U{number},x\n" for number in range(5000))
    lines = refusal(read_system, saved(tmp_path, f"name,p_max_mw\n{rows}")).splitlines()
    assert len(lines) == limits.MAX_LISTED_FAULTS + 1
    assert "more faults" in lines[-1]


def test_brackets_in_text_are_not_nesting(tmp_path):
    document = {"units": [{"name": '"[' * 50, "p_max_mw": 5}]}
    assert read_system(saved(tmp_path, json.dumps(document), "s.json")).units[0].name == '"[' * 50
