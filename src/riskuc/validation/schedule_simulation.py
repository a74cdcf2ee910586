"""The three studies of Ding et al. 2014, and checks against a separate calculation."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from riskuc.execution.context import Context
from riskuc.outages.chain import Chain
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.simulate.runner import run as run_simulate
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.estimate import Estimate
from riskuc.system.outages import PresentState, Transition
from riskuc.system.quick_start import QuickStart
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.validation.figure import Data, Figure, figure, published_data
from riskuc.validation.schedule_simulation_case import case_study, everything_on, on_rts_network

_PAPER = "Ding et al. 2014"
_check = partial(figure, "Schedule simulation, separate calculation")
_EXACT_TOLERANCE = 1e-4
_STANDARD_ERRORS = 4
_HOURS = (1, 2, 24)


def figures(long: bool) -> Iterator[Figure]:
    data, trials = published_data("schedule_simulation"), 100_000 if long else 40_000
    for case in data["cases"]:
        unlimited = _run(case_study(data, case, trials=trials, rating="none", perfect="lines"))
        yield from _exact(case, unlimited)
        yield from _simulated(
            case, unlimited, _run(case_study(data, case, trials=trials, seed=1, exact=False))
        )
    yield from _chances(data)
    yield from _shedding(data)
    yield from _behaviour(data)


def _run(study: SimulateStudy) -> SimulateResult:
    return run_simulate(study, Context())


def _exact_values(result: SimulateResult) -> dict[str, float]:
    assert result.exact is not None
    lolp = {f"lolp_{hour.hour}h": hour.exact_lolp or 0.0 for hour in result.by_hour}
    return lolp | {"lole_h": result.exact.lole_h, "eens_mwh": result.exact.eens_mwh}


def _estimates(result: SimulateResult) -> dict[str, Estimate]:
    lolp = {f"lolp_{hour}h": result.by_hour[hour - 1].lolp for hour in _HOURS}
    return lolp | {key: result.system[key] for key in ("lole_h", "eens_mwh", "lolf")}


def _exact(case: Data, result: SimulateResult) -> Iterator[Figure]:
    ours, name, expected = _exact_values(result), f"case {case['case']}", case["exact"]
    for key, value in case["published"].items():
        yield figure(
            _PAPER,
            f"section 5.{case['case']}",
            f"{name}: {key}",
            value,
            ours[key],
            value * (0.03 if key.startswith("lolp") else 0.12),
            case.get("excuse", ""),
        )
    lolp = {f"lolp_{hour}h": percent / 100 for hour, percent in enumerate(expected["lolp_pct"], start=1)}
    worst = max(lolp, key=lambda key: abs(ours[key] / lolp[key] - 1))
    yield _check(
        "exact", f"{name}: {worst}, the worst of 24", lolp[worst], ours[worst], lolp[worst] * _EXACT_TOLERANCE
    )
    for key in ("lole_h", "eens_mwh"):
        yield _check("exact", f"{name}: {key}", expected[key], ours[key], expected[key] * _EXACT_TOLERANCE)


def _simulated(case: Data, unlimited: SimulateResult, networked: SimulateResult) -> Iterator[Figure]:
    exact, name = _exact_values(unlimited), f"case {case['case']}"
    for key, index in _estimates(unlimited).items():
        if key in exact:
            # A rare event may not be seen at all, so a probability's error comes from its exact value.
            chance = key.startswith("lolp")
            stderr = (
                math.sqrt(exact[key] * (1 - exact[key]) / unlimited.samples)
                if chance
                else index.stderr or 0.0
            )
            yield _check(
                "unlimited lines",
                f"{name}: {key}",
                exact[key],
                index.mean,
                _STANDARD_ERRORS * stderr,
                stderr=stderr,
            )
    for key, index in _estimates(networked).items():
        mean, stderr = case["simulated"][key]
        tolerance = _STANDARD_ERRORS * math.hypot(stderr, index.stderr or 0.0)
        yield _check("with the network", f"{name}: {key}", mean, index.mean, tolerance, stderr=index.stderr)


def _chances(data: Data) -> Iterator[Figure]:
    for name, state, time_h, expected in data["chances"]:
        rates = np.array(data[name]["rates_per_h"], dtype=float)
        ours = (
            Chain.settled(name, rates).initial
            if state is None
            else Chain.known(name, rates, state).chances(time_h)
        )
        worst = int(np.abs(ours / expected - 1).argmax())
        when = "in the long run" if state is None else f"{time_h} h after state {state + 1}"
        case = f"{name} {when}: state {worst + 1}, the worst"
        yield _check(
            "state probabilities", case, expected[worst], ours[worst], expected[worst] * _EXACT_TOLERANCE
        )


def _fixed_state(state: Data, backwards: bool = False, **settings: str) -> SimulateResult:
    """An hour in which nothing changes, so that its unserved MWh are the MW shed."""
    units = [
        Unit(name=bus, p_max_mw=mw, bus=bus, failure_rate_per_yr=0)
        for bus, mw in state["capacity_mw"].items()
    ]
    system, step = on_rts_network(units), -1 if backwards else 1
    lines = [line.model_copy(update={"failure_rate_per_yr": 0, "repair_h": None}) for line in system.lines]
    update = {"units": system.units[::step], "buses": system.buses[::step], "lines": tuple(lines[::step])}
    fixed = {"lines_down": state["lines_out"], "rating": state["rating"], "trials": 1, "exact": False}
    return _run(everything_on(system.model_copy(update=update), **fixed, **settings))


def _shedding(data: Data) -> Iterator[Figure]:
    sum_error_mw = order_error_mw = 0.0
    for state in data["shedding"]:
        result, backwards = _fixed_state(state), _fixed_state(state, backwards=True)
        shed_mw = result.system["eens_mwh"].mean
        yield _check(
            "load shedding", f"{state['name']}, {state['rating']}: MW", state["shed_mw"], shed_mw, 0.01
        )
        by_bus = {bus: indices["eens_mwh"].mean for bus, indices in result.buses.items()}
        sum_error_mw = max(sum_error_mw, abs(sum(by_bus.values()) - shed_mw))
        order_error_mw = max(
            order_error_mw, *(abs(backwards.buses[b]["eens_mwh"].mean - by_bus[b]) for b in by_bus)
        )
    yield _check("load shedding", "buses less the total: MW", 0, sum_error_mw, 1e-6)
    yield _check("load shedding", "change at a bus when the tables are reversed: MW", 0, order_error_mw, 1e-6)
    for shortcut in ("off", "proved"):
        lolp = _fixed_state(data["shedding"][-2], shortcut=shortcut).by_hour[0].lolp.mean
        yield _check("load shedding", f"congested, 200 MW spare, shortcut {shortcut}: LOLP", 1, lolp, 0)


def _behaviour(data: Data) -> Iterator[Figure]:
    study = case_study(data, data["cases"][1], trials=300, seed=7, exact=False)
    yield _check("behaviour", "a repeated seed repeats the result", 1, _run(study) == _run(study), 0)
    unit = Unit(name="G", p_max_mw=100, failure_rate_per_yr=1)
    bad_inputs: dict[str, Callable[[], object]] = {
        "a negative rate": lambda: Transition(name="G", from_mw=100, to_mw=0, rate_per_h=-1),
        "a rate matrix that is not square": lambda: Chain.known("G", np.zeros((2, 3)), 0),
        "an unknown bus": lambda: on_rts_network([unit.model_copy(update={"bus": "99"})]),
        "an unknown initial state": lambda: _run(
            everything_on(System(units=(unit,), present_state=(PresentState(name="G", mw=37),)))
        ),
        "a chance of a failed start above 1": lambda: QuickStart(
            name="F", p_max_mw=1, start_failure_probability=1.1
        ),
    }
    for name, attempt in bad_inputs.items():
        yield _check("behaviour", f"{name} is refused", 1, _is_refused(attempt), 0)


def _is_refused(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except ValueError:
        return True
    return False
