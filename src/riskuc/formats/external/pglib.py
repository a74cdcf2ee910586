"""Cases of the IEEE PES unit commitment benchmark library, pglib-uc."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from riskuc.formats.core.faults import gathered, raise_faults, shown, validated
from riskuc.system.base import MAX_HOURS, MAX_UNITS, Megawatts, SeriesMw, Value
from riskuc.system.renewable import Renewable, RenewableKind
from riskuc.system.system import System
from riskuc.system.unit import Duration, Unit

_KIND_BY_WORD: dict[str, RenewableKind] = {
    "WIND": "wind",
    "PV": "solar",
    "SOLAR": "solar",
    "CSP": "solar",
    "HYDRO": "hydro",
}


class _Start(Value):
    lag: Duration
    cost: float


class _Point(Value):
    mw: Megawatts
    cost: float


class _Thermal(Value):
    name: str = ""
    must_run: bool
    power_output_minimum: Megawatts
    power_output_maximum: Megawatts
    ramp_up_limit: Megawatts
    ramp_down_limit: Megawatts
    ramp_startup_limit: Megawatts
    ramp_shutdown_limit: Megawatts
    time_up_minimum: Duration
    time_down_minimum: Duration
    unit_on_t0: bool
    power_output_t0: Megawatts
    time_up_t0: Duration
    time_down_t0: Duration
    startup: tuple[_Start, ...]
    piecewise_production: Annotated[tuple[_Point, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        own, other = ("time_up_t0", "time_down_t0") if self.unit_on_t0 else ("time_down_t0", "time_up_t0")
        if not getattr(self, own):
            raise ValueError(f"unit_on_t0 is {self.unit_on_t0:d}, so {own} must be at least 1 and {other} 0")
        return self


class _Renewable(Value):
    name: str = ""
    power_output_minimum: SeriesMw
    power_output_maximum: SeriesMw


class _Case(Value):
    time_periods: Annotated[int, Field(ge=1, le=MAX_HOURS)]
    demand: SeriesMw
    reserves: SeriesMw = ()
    thermal_generators: Annotated[dict[str, _Thermal], Field(min_length=1, max_length=MAX_UNITS)]
    renewable_generators: dict[str, _Renewable] = Field(default_factory=dict)


def renewable_kind(name: str) -> RenewableKind:
    """pglib-uc states no kind, but its names show it: `122_WIND_1`, `Wind`."""
    return next((kind for word, kind in _KIND_BY_WORD.items() if word in name.upper()), "other")


def pglib_system(document: dict[str, Any], place: str) -> System:
    case = validated(_Case, document, place)
    faults = [f"{place}, {fault}" for fault in _length_faults(case)]
    units, renewables = [], []
    for name, thermal in case.thermal_generators.items():
        with gathered(faults):
            units.append(
                validated(Unit, _unit_values(name, thermal), f"{place}, thermal generator {shown(name)}")
            )
    for name, source in case.renewable_generators.items():
        values = {
            "name": name,
            "kind": renewable_kind(name),
            "max_mw": source.power_output_maximum,
            "min_mw": source.power_output_minimum if any(source.power_output_minimum) else (),
        }
        with gathered(faults):
            renewables.append(validated(Renewable, values, f"{place}, renewable generator {shown(name)}"))
    raise_faults(faults)
    # A reserve of nothing must not tie the case to its own number of hours.
    reserve_mw = case.reserves if any(case.reserves) else ()
    fields = {"units": units, "renewables": renewables, "load_mw": case.demand, "reserve_mw": reserve_mw}
    return validated(System, fields, place)


def _length_faults(case: _Case) -> list[str]:
    series: dict[str, tuple[float, ...]] = {
        key: getattr(case, key) for key in ("demand", "reserves") if key in case.model_fields_set
    }
    for name, source in case.renewable_generators.items():
        for key in ("power_output_minimum", "power_output_maximum"):
            series[f"renewable generator {shown(name)}, {key}"] = getattr(source, key)
    return [
        f"{key}: found {len(values)} values, but time_periods is {case.time_periods}"
        for key, values in series.items()
        if len(values) != case.time_periods
    ]


def _unit_values(name: str, thermal: _Thermal) -> dict[str, Any]:
    return {
        "name": name,
        "p_max_mw": thermal.power_output_maximum,
        "p_min_mw": thermal.power_output_minimum,
        "cost_curve": [(point.mw, point.cost) for point in thermal.piecewise_production],
        "start_costs": [(start.lag, start.cost) for start in thermal.startup],
        "min_up_h": thermal.time_up_minimum,
        "min_down_h": thermal.time_down_minimum,
        "must_run": thermal.must_run,
        "ramp_up_mw_per_h": thermal.ramp_up_limit,
        "ramp_down_mw_per_h": thermal.ramp_down_limit,
        "startup_limit_mw": thermal.ramp_startup_limit,
        "shutdown_limit_mw": thermal.ramp_shutdown_limit,
        "initial_h": thermal.time_up_t0 if thermal.unit_on_t0 else -thermal.time_down_t0,
        # The model multiplies the output before the first period by unit_on_t0.
        "initial_mw": thermal.power_output_t0 * thermal.unit_on_t0,
    }
