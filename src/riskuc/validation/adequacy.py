"""Generation adequacy of the RTS and the RBTS, and the wind studies of Srivastava (2014)."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from riskuc.capacity_tables.ranked import ranked_states
from riskuc.demand.rts_profile import rts_load_pu
from riskuc.execution.context import Context
from riskuc.outages.component import Component
from riskuc.studies.adequacy.result import AdequacyResult
from riskuc.studies.adequacy.runner import run as run_adequacy
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.long_run import unit_components
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm, WindFarms
from riskuc.validation.figure import Data, Figure, Source, built_in, published_data
from riskuc.wind.farm import power_curve, speed_model, turbine_states
from riskuc.wind.speed import NormalSpeed, WeibullSpeed

_SRIVASTAVA = Source("Srivastava 2014")
_LITERATURE = Source("RTS and RBTS, as usually quoted")
_CHECK = Source("Adequacy, separate calculation", "check")
_CHECK_TOLERANCE = 1e-5
_DIGIT = 1e-4
_WIND_OUTAGE_RATE = 0.02


def figures(long: bool) -> Iterator[Figure]:
    data = published_data("adequacy")
    for part in (_systems, _speed_tables, _blocks, _farms, _weibull, _duration_curve, _ranked, _transient):
        yield from part(data)


def _run(name: str = "rbts", wind_mw: Sequence[float] = (), **settings: Any) -> AdequacyResult:
    """`wind_mw` adds two-state units, as Srivastava models a steady wind."""
    blocks = [
        Unit(name=f"W{n}", p_max_mw=mw, forced_outage_rate=_WIND_OUTAGE_RATE) for n, mw in enumerate(wind_mw)
    ]
    system = built_in(name).model_copy(update={"units": (*built_in(name).units, *blocks)})
    return run_adequacy(AdequacyStudy(system=system, **settings), Context())


def _checks(table: str, case: str, expected: Data, ours: Any) -> Iterator[Figure]:
    """`ours` is a dict or a result."""
    for key, value in expected.items():
        yield _CHECK.within(table, f"{case}: {key}", value, dict(ours)[key], _CHECK_TOLERANCE * value)


def _farm(data: Data, site: str, **settings: Any) -> WindFarm:
    sites = data["sites"].values() if site == "common" else [data["sites"][site]]
    mean_kmh, sd_kmh = zip(*sites, strict=True)
    return WindFarm(name="wind", mean_kmh=mean_kmh, sd_kmh=sd_kmh, **data["turbine"], **settings)


def _systems(data: Data) -> Iterator[Figure]:
    for name, values in data["systems"].items():
        result = dict(_run(name))
        for key, value in values["quoted"].items():
            last_digit = 10.0 ** -len(str(value).partition(".")[2])
            yield _LITERATURE.printed(name, key, value, result[key], last_digit)
        yield from _checks(name, "RTS year", values["check"], result)
        constant = _run(name, load=result["peak_mw"])
        yield from _checks(name, "constant peak", values["check_at_constant_peak"], constant)


def _speed_tables(data: Data) -> Iterator[Figure]:
    formula, excuse = _SRIVASTAVA.of_kind("arithmetic"), data["excuses"]["not a lole"]
    for entry in data["speed_tables"]:
        table, farm = entry["table"], _farm(data, entry["site"])
        model = speed_model(farm)
        assert isinstance(model, NormalSpeed)
        speed_kmh = model.grid_kmh(farm.steps)
        power_mw = farm.turbine_mw * power_curve(farm).output_pu(speed_kmh)
        for step, (speed, power, *loles) in enumerate(entry["rows"], start=entry["first_step"]):
            yield formula.printed(table, f"step {step}: km/h", speed, speed_kmh[step - 1], _DIGIT)
            yield formula.printed(table, f"step {step}: MW", power, power_mw[step - 1], _DIGIT)
            if loles:
                result = _run(wind_mw=[power])
                case = f"step {step}: lole_days"
                yield _SRIVASTAVA.printed(table, case, loles[0], result.lole_days, _DIGIT, excuse)
                yield from _checks("one turbine", f"{table}, step {step}", {"lole_days": loles[1]}, result)


def _blocks(data: Data) -> Iterator[Figure]:
    printed, excuses = _SRIVASTAVA.printed, data["excuses"]
    for entry in data["blocks"]:
        case, result = entry["case"], _run(wind_mw=entry["mw"])
        table, states = result.outage_table, result.capacity_states
        yield printed(
            "4.12", f"{case}: lole_days", entry["lole_days"], result.lole_days, _DIGIT, excuses["not a lole"]
        )
        yield printed("4.4.4-4.4.6", f"{case}: states", entry["states"], states, 0, excuses.get(case))
        ours = dict(result, surplus_mw=np.dot(table.available_mw, table.probability) - result.peak_mw)
        yield from _checks("steady wind (its most benefit)", case, entry["check"], ours)
    counts, states = data["one_turbine"], _run(wind_mw=[data["turbine"]["turbine_mw"]]).capacity_states
    yield printed(
        "4.4.4-4.4.6", "one turbine: states", counts["printed_states"], states, 0, excuses["one turbine"]
    )
    yield from _checks("one turbine", "rated", {"states": counts["check_states"]}, {"states": states})


def _farms(data: Data) -> Iterator[Figure]:
    for entry in data["farms"]:
        site, outage_rate = entry["site"], entry["forced_outage_rate"]
        farm = _farm(data, site, turbines=18, forced_outage_rate=outage_rate)
        result = _run(wind_farms=WindFarms(farms=(farm,)))
        ours = dict(result) | dict(result.wind[0])
        yield from _checks("27 MW farm", f"{site}, outage rate {outage_rate:g}", entry["check"], ours)


def _weibull(data: Data) -> Iterator[Figure]:
    model = speed_model(_farm(data, "common", distribution="weibull"))
    assert isinstance(model, WeibullSpeed)
    ours = {"k": model.shape, "c_kmh": model.scale_kmh}
    for ramp in ("linear", "quadratic"):
        mw, probability = turbine_states(_farm(data, "common", ramp=ramp, distribution="weibull"))
        ours[f"mean_mw_{ramp}_curve"] = float(mw @ probability)
    ours |= {"p_zero": probability[0], "p_rated": probability[-1]}
    yield from _checks("Weibull", "common site", data["weibull"], ours)


def _duration_curve(data: Data) -> Iterator[Figure]:
    load_pu, fraction = data["duration_curve"]["load_pu"], data["duration_curve"]["time_fraction"]
    hourly_pu = rts_load_pu()
    furthest = np.abs((hourly_pu >= np.array(load_pu)[:, None]).mean(axis=1) - fraction).max()
    case = "greatest distance from the RTS year, five misprints corrected"
    yield _CHECK.within("Table A1 of Srivastava", case, 0, furthest, 1e-3)
    points = [{"load_mw": pu, "time_fraction": share} for pu, share in zip(load_pu, fraction, strict=True)]
    result = _run(duration_curve={"points": points, "per_unit": True}, peak=185, year_hours=len(hourly_pu))
    yield from _checks("rbts", "duration curve", data["duration_curve"]["check"], result)


def _ranked(data: Data) -> Iterator[Figure]:
    components = unit_components(built_in("rbts"))
    probabilities = [state.probability for state in ranked_states(components)]
    for rank, value in enumerate(data["ranked"]["first_ten_probabilities"]):
        ours = {"probability": probabilities[rank]}
        yield from _checks("ranked states", f"state {rank + 1}", {"probability": value}, ours)
    for share, count in data["ranked"]["states_to_cover"].items():
        needed = 1 + sum(covered < float(share) for covered in accumulate(probabilities))
        yield from _checks("ranked states", f"to cover {share}", {"states": count}, {"states": needed})


def _transient(data: Data) -> Iterator[Figure]:
    values = data["transient"]
    unit = Component.of("unit", [0, 1], [values["mttr_h"], values["mttf_h"]], values["mttr_h"])
    starts = {"started_up": False, "started_down": True}
    ours = {start: unit.after(values["t_h"], down).states.probability[0] for start, down in starts.items()}
    yield from _checks("unavailability", f"after {values['t_h']} h", values["check"], ours)
