import subprocess
import sys

import pytest

from tests.support.command import UNITS_CSV

HEAVY = {
    "pandas",
    "scipy",
    "pyomo",
    "highspy",
    "plotly",
    "dask",
    "distributed",
    "fastapi",
    "openpyxl",
    "jinja2",
}


@pytest.mark.parametrize("arguments", [["--help"], ["assess", "units.csv"]])
def test_the_quick_commands_import_nothing_heavy(tmp_path, arguments):
    (tmp_path / "units.csv").write_text(UNITS_CSV)
    command = [sys.executable, "-X", "importtime", "-m", "riskuc", *arguments]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & HEAVY
