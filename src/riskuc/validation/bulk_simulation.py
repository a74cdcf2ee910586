"""The simulations of Wangdee 2005. Each tolerance is widened by three standard errors of our run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from riskuc.execution.context import Context
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.simulate.runner import run as run_simulate
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.estimate import Estimate
from riskuc.validation.bulk_simulation_arithmetic import THESIS, arithmetic_figures
from riskuc.validation.bulk_simulation_systems import thesis_system
from riskuc.validation.figure import Data, Figure, figure, published_data

_STANDARD_ERRORS = 3


def figures(long: bool) -> Iterator[Figure]:
    data = published_data("bulk_simulation")
    yield from arithmetic_figures(data["arithmetic"])
    for run in data["runs"]:
        if years := run["years"][long]:
            result = _simulate(run["system"], years=years, **run.get("settings", {}))
            for table, key, published, share in run["figures"]:
                case, excuse = f"{run['case']}, {years} years: {key}", run.get("excuses", {}).get(key, "")
                yield _figure(table, case, published, share, _look_up(result, key), excuse)
        else:
            yield from _known_misses(run)
    for table in data["stepped"] if long else ():
        yield from _stepped(table)
    for table, case, published, excuse in data["not_computed"]:
        yield figure(THESIS, table, case, published, None, 0, excuse=excuse)


def _simulate(system: str, **settings: Any) -> SimulateResult:
    return run_simulate(SimulateStudy(system=thesis_system(system), **settings), Context())


def _figure(
    table: str, case: str, published: float, share: float, ours: Estimate, excuse: str = ""
) -> Figure:
    tolerance = share * abs(published) + _STANDARD_ERRORS * (ours.stderr or 0.0)
    return figure(THESIS, table, case, published, ours.mean, tolerance, excuse=excuse, stderr=ours.stderr)


def _look_up(result: SimulateResult, key: str) -> Estimate:
    match key.split("."):
        case ["bus", bus, index]:
            return result.buses[bus][index]
        case ["voll", method]:
            return next(cost.voll_per_mwh for cost in result.costs if cost.method == method)
        case ["reward", index]:
            return result.regulation[0].saifi if index == "saifi" else result.regulation[0].saidi
        case ["elcc", held]:
            return result.elcc_mw[held]
    return result.system[key]


def _known_misses(run: Data) -> Iterator[Figure]:
    """What a long run is known not to reach is listed even when the run is left out."""
    for table, key, published, _ in run["figures"]:
        if key in run.get("excuses", ()):
            case, excuse = f"{run['case']}: {key}", f"{run['excuses'][key]} --long gives our value."
            yield figure(THESIS, table, case, published, None, 0, excuse=excuse)


def _stepped(table: Data) -> Iterator[Figure]:
    """Constant loads, each on random streams of its own, weighted by their share of the year."""
    peak_mw, weights = thesis_system(table["system"]).yearly_peak_mw, table["probability"]
    results = [
        _simulate(table["system"], load=load_pu * peak_mw, years=table["years"], seed=seed)
        for seed, load_pu in enumerate(table["load_pu"])
    ]
    for key, (published, share) in table["figures"].items():
        means, errors = np.array([(r.system[key].mean, r.system[key].stderr or 0.0) for r in results]).T
        ours = Estimate(mean=means @ weights, stderr=float(np.linalg.norm(errors * weights)))
        yield _figure(table["table"], f"{table['system']} on ten load steps: {key}", published, share, ours)
