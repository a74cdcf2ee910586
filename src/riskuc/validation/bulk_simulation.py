"""The simulations of Wangdee 2005."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from riskuc.execution.context import Context
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.simulate.runner import run as run_simulate
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.estimate import Estimate
from riskuc.validation.bulk_simulation_arithmetic import WANGDEE, arithmetic_figures
from riskuc.validation.bulk_simulation_systems import wangdee_system
from riskuc.validation.figure import Data, Excuse, Figure, published_data


def figures(long: bool) -> Iterator[Figure]:
    data = published_data("bulk_simulation")
    yield from arithmetic_figures(data)
    for run in data["runs"]:
        yield from run_figures(run, run["years"][long], data)
    for table in data["stepped"] if long else ():
        yield from _stepped(table, data)
    for table, case, published, reason in data["not_computed"]:
        yield WANGDEE.not_computed(table, case, published, data["reasons"][reason])


def run_figures(run: Data, years: int, data: Data) -> Iterator[Figure]:
    """What a long run is known not to reach is listed even when the run is left out."""
    result = _simulate(run["system"], years=years, **run.get("settings", {})) if years else None
    for table, key, published, *explained in run["figures"]:
        excuse = _excuse(data, *explained) if explained else None
        if result is not None:
            ours, case = _look_up(result, key), f"{run['case']}, {years} years: {key}"
            # Wangdee's years vary as ours do, so the number of them gives the published value's error.
            its_stderr = (ours.stderr or 0.0) * math.sqrt(
                years / data["published_years"].get(table, math.inf)
            )
            yield WANGDEE.sampled(table, case, published, ours, its_stderr, excuse)
        elif excuse and not excuse.covers(published, published, 0.0):
            why = f"{excuse.why} --long gives our value."
            yield WANGDEE.not_computed(table, f"{run['case']}: {key}", published, why)


def _excuse(data: Data, reason: str, low: float, high: float) -> Excuse:
    return Excuse(data["reasons"][reason], ratio=(low, high))


def _simulate(system: str, **settings: Any) -> SimulateResult:
    return run_simulate(SimulateStudy(system=wangdee_system(system), **settings), Context())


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


def _stepped(table: Data, data: Data) -> Iterator[Figure]:
    """Constant loads, each on random streams of its own, weighted by their share of the year."""
    peak_mw, weights = wangdee_system(table["system"]).yearly_peak_mw, table["probability"]
    results = [
        _simulate(table["system"], load=load_pu * peak_mw, years=table["years"], seed=seed)
        for seed, load_pu in enumerate(table["load_pu"])
    ]
    for key, (published, *explained) in table["figures"].items():
        means, errors = np.array([(r.system[key].mean, r.system[key].stderr or 0.0) for r in results]).T
        ours = Estimate(mean=means @ weights, stderr=float(np.linalg.norm(errors * weights)))
        case = f"{table['system']} on ten load steps: {key}"
        yield WANGDEE.sampled(table["table"], case, published, ours, excuse=_excuse(data, *explained))
