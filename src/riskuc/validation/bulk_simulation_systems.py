"""The RBTS, the RTS and their variants, as Wangdee 2005 has them."""

from collections.abc import Sequence
from functools import cache

from riskuc.system.system import System
from riskuc.system.wind_farm import WindFarm
from riskuc.validation.figure import built_in

_TRANSFORMERS = ("L14", "L15", "L16", "L17")
_BOTH_SITES = ("regina", "swift_current")


@cache
def wangdee_system(name: str) -> System:
    if name in ("rbts", "rts79"):
        system = built_in(name)
        # Table C.5 gives the RTS transformers 600 MVA, not the usual 510.
        return _rated(system, _TRANSFORMERS, 600.0) if name == "rts79" else system
    rbts, rts = wangdee_system("rbts"), wangdee_system("rts79")
    second_line = rbts.lines[-1].model_copy(update={"name": "second 5-6"})
    reinforced = rbts.model_copy(update={"lines": (*rbts.lines, second_line)})
    thermal_20_mw = next(unit.name for unit in rbts.units if (unit.bus, unit.p_max_mw) == ("1", 20))
    doubled = [unit.name for unit in rts.units if unit.bus in ("16", "18", "21", "22", "23")]
    return {
        "r-rbts": reinforced,
        "r-rbts-future": _grown(reinforced, 1.13, [thermal_20_mw] * 2),
        "mr-rbts": _grown(reinforced, 1.2, [thermal_20_mw] * 3),
        "modified-rts": _rated(_grown(rts, 1.5, doubled), ("L10",), 1.5 * 193),
        # Wangdee names no bus for the wind on the RBTS, whose lines are then perfect.
        "rbts-wind-40": _with_wind(rbts, "4", 10, _BOTH_SITES),
        "rbts-wind-80": _with_wind(rbts, "4", 20, _BOTH_SITES),
        "rbts-regina": _with_wind(rbts, "4", 20, ("regina",)),
        "rts79-wind": _with_wind(rts, "13", 240, ("regina",)),
    }[name]


def _rated(system: System, names: Sequence[str], rating_mw: float) -> System:
    update = {"emergency_rating_mw": rating_mw}
    lines = tuple(line.model_copy(update=update) if line.name in names else line for line in system.lines)
    return system.model_copy(update={"lines": lines})


def _grown(system: System, load_factor: float, copied_units: Sequence[str]) -> System:
    units = {unit.name: unit for unit in system.units}
    added = [units[name].model_copy(update={"name": f"added {n}"}) for n, name in enumerate(copied_units)]
    buses = [bus.model_copy(update={"peak_load_mw": bus.peak_load_mw * load_factor}) for bus in system.buses]
    return system.model_copy(update={"units": (*system.units, *added), "buses": tuple(buses)})


def _with_wind(system: System, bus: str, turbines: int, sites: Sequence[str]) -> System:
    each = {"bus": bus, "turbines": turbines, "turbine_mw": 2, "failure_rate_per_yr": 2, "repair_h": 44}
    farms = tuple(WindFarm.model_validate({"name": site, "site": site} | each) for site in sites)
    return system.model_copy(update={"wind_farms": farms})
