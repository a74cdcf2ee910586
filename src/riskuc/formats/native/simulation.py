"""The files that only `simulate` reads: reinforcement alternatives, and a regulator's baseline."""

from pathlib import Path
from statistics import mean, stdev

from riskuc.errors import InputError
from riskuc.formats.core.faults import validated
from riskuc.formats.native.results import holds_result, read_result_document
from riskuc.formats.tables.records import read_records
from riskuc.system.simulation_plans import Alternatives, Baseline, PastYear, Reinforcement


def read_alternatives(path: Path) -> Alternatives:
    rows = read_records(path, Reinforcement)
    if rows and rows[-1].alternative.casefold() in ("total", "totals", "sum"):
        raise InputError(
            f"{path}: the last row, {rows[-1].alternative!r}, looks like a sum; remove or rename it"
        )
    return validated(Alternatives, {"rows": rows}, str(path))


def read_baseline(path: Path) -> Baseline:
    """From a table of past years, or from the result of an earlier simulation."""
    if holds_result(path):
        stated = read_result_document(path).get("performance")
        if stated is None:
            raise InputError(f"{path}: not the result of a sequential simulation of two or more years")
        return validated(Baseline, stated, f"{path}, performance")
    years = read_records(path, PastYear, aliases={"saidi": "saidi_h"})
    if len(years) < 2:
        raise InputError(f"{path}: a baseline needs at least two years, but has {len(years)}")
    saifi, saidi_h = [year.saifi for year in years], [year.saidi_h for year in years]
    return Baseline(
        saifi_mean=mean(saifi), saifi_sd=stdev(saifi), saidi_h_mean=mean(saidi_h), saidi_h_sd=stdev(saidi_h)
    )
