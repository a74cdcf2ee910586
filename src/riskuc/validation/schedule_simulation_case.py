"""The test system of Ding et al. 2014: the RTS network with other generators."""

from typing import Any

from riskuc.studies.simulate.settings import SimulateStudy
from riskuc.system.base import HOURS_PER_YEAR
from riskuc.system.outages import PresentState, Transition
from riskuc.system.providers import ProviderCap, ProviderUnit
from riskuc.system.quick_start import QuickStart
from riskuc.system.schedule import StatedPeriod, StatedSchedule
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm
from riskuc.validation.figure import Data, built_in

_LOAD_MW = 2850.0


def on_rts_network(units: list[Unit], **tables: Any) -> System:
    rts = built_in("rts79")
    return System(name="Ding et al.", units=tuple(units), buses=rts.buses, lines=rts.lines, **tables)


def everything_on(system: System, wind_mw: float = 0.0, /, **settings: Any) -> SimulateStudy:
    period = StatedPeriod(output_mw={unit.name: 0.0 for unit in system.units}, load_mw=_LOAD_MW)
    if wind_mw:
        period = period.model_copy(update={"renewable_output_mw": {"farm": wind_mw}})
    return SimulateStudy(system=system, schedule=StatedSchedule(periods=(period,)), **settings)


def case_study(data: Data, case: Data, **settings: Any) -> SimulateStudy:
    coal = [Unit(name=f"coal {bus}", p_max_mw=575, bus=bus) for bus in ("15", "16", "18", "23")]
    oil = [
        Unit(name=f"oil {n}", p_max_mw=197, bus=bus, failure_rate_per_yr=HOURS_PER_YEAR / 950, repair_h=50)
        for n, bus in enumerate(("13", "13", "13", "8"), start=1)
    ]
    fast = [
        QuickStart(
            name=f"fast {n}",
            p_max_mw=40,
            bus=bus,
            commit_h=1,
            start_failure_probability=0.03,
            failure_rate_per_yr=HOURS_PER_YEAR / 450,
        )
        for n, bus in enumerate("11122", start=1)
    ]
    farm = WindFarm(
        name="farm",
        turbines=300,
        turbine_mw=2,
        bus="23",
        failure_rate_per_yr=HOURS_PER_YEAR / 3650,
        repair_h=55,
    )
    models = {"farm": data["wind"]} | {unit.name: data["coal"] for unit in coal}
    system = on_rts_network(
        coal + oil,
        wind_farms=[farm],
        fast_reserve=fast if case["fast_reserve"] else [],
        transitions=[move for name, model in models.items() for move in _transitions(name, model)],
        present_state=[PresentState(name="farm", mw=case["turbine_mw"])],
        provider_units=[ProviderUnit(provider=f"bus {unit.bus}", unit=unit.name) for unit in oil],
        provider_caps=[
            ProviderCap(provider=f"bus {bus}", energy_mw=mw) for bus, mw in case["cap_mw"].items()
        ],
    )
    return everything_on(system, farm.turbines * case["turbine_mw"], horizon=24, **settings)


def _transitions(name: str, model: Data) -> list[Transition]:
    return [
        Transition(name=name, from_mw=from_mw, to_mw=to_mw, rate_per_h=rate)
        for from_mw, rates in zip(model["mw"], model["rates_per_h"], strict=True)
        for to_mw, rate in zip(model["mw"], rates, strict=True)
        if rate
    ]
