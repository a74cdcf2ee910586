"""The three studies of Ding et al. 2014, and checks against a separate calculation."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from riskuc.execution.context import Context
from riskuc.outages.chain import Chain
from riskuc.studies.simulate.result import SimulateResult
from riskuc.studies.simulate.runner import run as run_simulate
from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.estimate import Estimate
from riskuc.system.outages import PresentState, Transition
from riskuc.system.providers import ProviderCap
from riskuc.system.quick_start import QuickStart
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.validation.figure import Data, Figure, Source, built_in, published_data

_DING = Source("Ding et al. 2014")
_CHECK = Source("Schedule simulation, separate calculation", "check")
_EXACT_TOLERANCE = 1e-4
_HOURS = (1, 2, 24)
_LOAD_MW = 2850.0


def figures(long: bool) -> Iterator[Figure]:
    data, trials = published_data("schedule_simulation"), 200_000 if long else 40_000
    for case in data["cases"]:
        unlimited = _run(case_study(data, case, trials=trials, rating="none", perfect="lines"))
        yield from _exact(case, unlimited, data["excuses"])
        networked = _run(case_study(data, case, trials=trials, seed=1, exact=False))
        yield from _simulated(case, unlimited, networked)
    yield from _chances(data)
    yield from _shedding(data)
    yield from _behaviour(data)


def _on_rts_network(**tables: Any) -> System:
    return System(name="Ding et al.", buses=built_in("rts79").buses, lines=built_in("rts79").lines, **tables)


def _everything_on(system: System, **settings: Any) -> SimulateStudy:
    """Each wind farm is scheduled at its present output."""
    turbine_mw = {row.name: row.mw for row in system.present_state}
    wind_mw = {farm.name: farm.turbines * turbine_mw[farm.name] for farm in system.wind_farms}
    idle_mw = {unit.name: 0.0 for unit in system.units}
    period = StatedPeriod(output_mw=idle_mw, load_mw=_LOAD_MW, renewable_output_mw=wind_mw)
    return SimulateStudy(system=system, schedule=StatedSchedule(periods=(period,)), **settings)


def case_study(data: Data, case: Data, **settings: Any) -> SimulateStudy:
    tables = data["system"] | ({} if case["fast_reserve"] else {"fast_reserve": ()})
    coal = [unit["name"] for unit in tables["units"] if unit["name"].startswith("coal")]
    models: Data = {"farm": data["wind"]} | dict.fromkeys(coal, data["coal"])
    transitions = [
        Transition(name=name, from_mw=model["mw"][start], to_mw=model["mw"][end], rate_per_h=rate)
        for name, model in models.items()
        for (start, end), rate in np.ndenumerate(model["rates_per_h"])
        if rate
    ]
    now = [PresentState(name="farm", mw=case["turbine_mw"])]
    caps = [ProviderCap(provider=f"bus {bus}", energy_mw=mw) for bus, mw in case["cap_mw"].items()]
    system = _on_rts_network(**tables, transitions=transitions, present_state=now, provider_caps=caps)
    return _everything_on(system, horizon=24, **settings)


def _run(study: SimulateStudy) -> SimulateResult:
    return run_simulate(study, Context())


def _exact_values(result: SimulateResult) -> dict[str, float]:
    assert result.exact is not None
    lolp = {f"lolp_{hour.hour}h": hour.exact_lolp or 0.0 for hour in result.by_hour}
    return lolp | {"lole_h": result.exact.lole_h, "eens_mwh": result.exact.eens_mwh}


def _estimates(result: SimulateResult) -> dict[str, Estimate]:
    lolp = {f"lolp_{hour}h": result.by_hour[hour - 1].lolp for hour in _HOURS}
    return lolp | {key: result.system[key] for key in ("lole_h", "eens_mwh", "lolf")}


def _exact(case: Data, result: SimulateResult, excuses: Data) -> Iterator[Figure]:
    ours, name, expected = _exact_values(result), f"case {case['case']}", case["exact"]
    for key, value in case["published"].items():
        excuse = case.get("excuses", {}).get(key, "lolp" if key.startswith("lolp") else "totals")
        table, digit = f"section 5.{case['case']}", 1e-6 if key.startswith("lolp") else 1e-4
        yield _DING.printed(table, f"{name}: {key}", value, ours[key], digit, excuses[excuse])
    lolp = {f"lolp_{hour}h": percent / 100 for hour, percent in enumerate(expected["lolp_pct"], start=1)}
    worst = max(lolp, key=lambda key: abs(ours[key] / lolp[key] - 1))
    yield _exact_check("exact", f"{name}: {worst}, the worst of 24", lolp[worst], ours[worst])
    for key in ("lole_h", "eens_mwh"):
        yield _exact_check("exact", f"{name}: {key}", expected[key], ours[key])


def _exact_check(table: str, case: str, expected: float, ours: float) -> Figure:
    return _CHECK.within(table, case, expected, ours, expected * _EXACT_TOLERANCE)


def _simulated(case: Data, unlimited: SimulateResult, networked: SimulateResult) -> Iterator[Figure]:
    exact, name = _exact_values(unlimited), f"case {case['case']}"
    for key, index in _estimates(unlimited).items():
        if key in exact:
            # A rare event may not be seen at all, so a probability's error comes from its exact value.
            value = exact[key]
            if key.startswith("lolp"):
                index = Estimate(mean=index.mean, stderr=math.sqrt(value * (1 - value) / unlimited.samples))
            yield _CHECK.sampled("unlimited lines", f"{name}: {key}", value, index)
    for key, index in _estimates(networked).items():
        mean, stderr = case["simulated"][key]
        yield _CHECK.sampled("with the network", f"{name}: {key}", mean, index, stderr)


def _chances(data: Data) -> Iterator[Figure]:
    for name, state, time_h, expected in data["chances"]:
        rates = np.array(data[name]["rates_per_h"], dtype=float)
        chain = Chain.settled(name, rates) if state is None else Chain.known(name, rates, state)
        ours = chain.chances(time_h or 0.0)
        worst = int(np.abs(ours / expected - 1).argmax())
        when = "in the long run" if state is None else f"{time_h} h after state {state + 1}"
        case = f"{name} {when}: state {worst + 1}, the worst"
        yield _exact_check("state probabilities", case, expected[worst], ours[worst])


def _fixed_state(state: Data, backwards: bool = False, **settings: str) -> SimulateResult:
    """An hour in which nothing changes, so that its unserved MWh are the MW shed."""
    units = [
        Unit(name=bus, p_max_mw=mw, bus=bus, failure_rate_per_yr=0)
        for bus, mw in state["capacity_mw"].items()
    ]
    system, step = _on_rts_network(units=units), -1 if backwards else 1
    lines = [line.model_copy(update={"failure_rate_per_yr": 0, "repair_h": None}) for line in system.lines]
    update = {"units": system.units[::step], "buses": system.buses[::step], "lines": tuple(lines[::step])}
    fixed = {"lines_down": state["lines_out"], "rating": state["rating"], "trials": 1, "exact": False}
    return _run(_everything_on(system.model_copy(update=update), **fixed, **settings))


def _shedding(data: Data) -> Iterator[Figure]:
    check = partial(_CHECK.within, "load shedding")
    sum_errors_mw, order_errors_mw = [], []
    for state in data["shedding"]:
        result, backwards = _fixed_state(state), _fixed_state(state, backwards=True)
        shed_mw, case = result.system["eens_mwh"].mean, f"{state['name']}, {state['rating']}: MW"
        yield check(case, state["shed_mw"], shed_mw, 0.01)
        by_bus = {bus: indices["eens_mwh"].mean for bus, indices in result.buses.items()}
        sum_errors_mw.append(abs(sum(by_bus.values()) - shed_mw))
        order_errors_mw += [abs(backwards.buses[bus]["eens_mwh"].mean - mw) for bus, mw in by_bus.items()]
    yield check("buses less the total: MW", 0, max(sum_errors_mw), 1e-6)
    yield check("change at a bus when the tables are reversed: MW", 0, max(order_errors_mw), 1e-6)
    for shortcut in ("off", "proved"):
        lolp = _fixed_state(data["shedding"][-2], shortcut=shortcut).by_hour[0].lolp.mean
        yield check(f"congested, 200 MW spare, shortcut {shortcut}: LOLP", 1, lolp, 0)


def _behaviour(data: Data) -> Iterator[Figure]:
    study = case_study(data, data["cases"][1], trials=300, seed=7, exact=False)
    yield _CHECK.within("behaviour", "a repeated seed repeats the result", 1, _run(study) == _run(study), 0)
    unit = Unit(name="G", p_max_mw=100, failure_rate_per_yr=1)
    bad_inputs: dict[str, Callable[[], object]] = {
        "a negative rate": lambda: Transition(name="G", from_mw=100, to_mw=0, rate_per_h=-1),
        "a rate matrix that is not square": lambda: Chain.known("G", np.zeros((2, 3)), 0),
        "an unknown bus": lambda: _on_rts_network(units=[unit.model_copy(update={"bus": "99"})]),
        "an unknown initial state": lambda: _run(
            _everything_on(System(units=(unit,), present_state=(PresentState(name="G", mw=37),)))
        ),
        "a chance of a failed start above 1": lambda: QuickStart(
            name="F", p_max_mw=1, start_failure_probability=1.1
        ),
    }
    for name, attempt in bad_inputs.items():
        yield _CHECK.within("behaviour", f"{name} is refused", 1, _is_refused(attempt), 0)


def _is_refused(attempt: Callable[[], object]) -> bool:
    try:
        attempt()
    except ValueError:
        return True
    return False
