"""PyPSA's components and attributes, with the defaults of its release 1.4."""

from functools import cache
from math import inf, nan
from typing import Any

from riskuc.formats.tables.headings import Headings

_Defaults = dict[str, Any]

_ASSET: _Defaults = {"active": True, "build_year": 0, "lifetime": inf, "carrier": "", "type": ""}
_SIZED = {"p_nom": 0, "p_nom_opt": 0, "p_nom_extendable": False, "p_max_pu": 1}
_PRICED = {"marginal_cost": 0, "marginal_cost_quadratic": 0, "p_set": nan}
_STORING = {**_ASSET, **_PRICED, "bus": "", "sign": 1, "standing_loss": 0, "marginal_cost_storage": 0}
_DISPATCHED = {
    **_ASSET,
    **_SIZED,
    **_PRICED,
    **dict.fromkeys(("p_min_pu", "p_nom_mod", "start_up_cost", "shut_down_cost", "stand_by_cost"), 0),
    **dict.fromkeys(("min_up_time", "min_down_time", "down_time_before"), 0),
    **dict.fromkeys(("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"), nan),
    **{"p_init": nan, "up_time_before": 1, "efficiency": 1, "committable": False, "maintainable": False},
}
_BRANCH = {
    **_ASSET,
    **{"bus0": "", "bus1": "", "x": 0, "r": 0, "num_parallel": 1, "v_ang_max": inf},
    **{"s_nom": 0, "s_nom_opt": 0, "s_nom_extendable": False, "s_max_pu": 1},
}

# The attributes that are read, by the name of their table.
DEFAULTS: dict[str, _Defaults] = {
    "buses": {"v_nom": 1, "carrier": "AC", "x": 0, "y": 0},
    "carriers": {"co2_emissions": 0},
    "loads": {"bus": "", "p_set": 0, "sign": -1, "active": True},
    "generators": {**_DISPATCHED, "bus": "", "sign": 1, "e_sum_min": -inf, "e_sum_max": inf},
    "storage_units": {
        **_STORING,
        **_SIZED,
        **{"p_min_pu": -1, "max_hours": 1, "efficiency_store": 1, "efficiency_dispatch": 1},
        **{"inflow": 0, "spill_cost": 0, "state_of_charge_initial": 0, "cyclic_state_of_charge": False},
        **dict.fromkeys(("state_of_charge_set", "p_dispatch_set", "p_store_set"), nan),
    },
    "stores": {
        **_STORING,
        **{"e_nom": 0, "e_nom_opt": 0, "e_nom_extendable": False, "e_min_pu": 0, "e_max_pu": 1},
        **{"e_initial": 0, "e_cyclic": False, "e_set": nan},
    },
    "links": {**_DISPATCHED, "bus0": "", "bus1": "", "delay": 0},
    "processes": {"active": True},
    "lines": {**_BRANCH, "length": 0},
    "transformers": {
        **_BRANCH,
        **{"tap_ratio": 1, "tap_position": 0, "phase_shift": 0, "phase_shift_min": 0, "phase_shift_max": 0},
    },
    "line_types": {"r_per_length": 0, "x_per_length": 0},
    "transformer_types": dict.fromkeys(("s_nom", "vsc", "vscr", "phase_shift", "tap_neutral", "tap_step"), 0),
    "global_constraints": {
        **{"type": "primary_energy", "carrier_attribute": "co2_emissions", "sense": "==", "constant": 0},
        "investment_period": nan,
    },
}
# Tables that PyPSA's optimisation does not read.
IDLE_TABLES = ("network", "sub_networks", "shapes", "shunt_impedances", "investment_periods")

_OUTAGES = ("failure_rate_per_yr", "mttf_h", "repair_h")
_OF_UNITS = (
    *_OUTAGES,
    *("forced_outage_rate", "ramp_mw_per_min", "postponable_fraction", "start_time_min"),
    *("start_failure_probability", "inertia_mws"),
)
_OF_LINES = (*_OUTAGES, "emergency_rating_mw")
# Our own columns, which a network may carry as custom attributes.
OWN_COLUMNS: dict[str, tuple[str, ...]] = {
    "buses": ("voll_per_mwh", "interruptible_fraction"),
    "generators": _OF_UNITS,
    "storage_units": _OUTAGES,
    "stores": _OUTAGES,
    "links": (*_OF_UNITS, "emergency_rating_mw"),
    "lines": _OF_LINES,
    "transformers": _OF_LINES,
}

# Results, labels, and what serves only power flow or the planning of capacity.
_IDLE = """
    p q e p0 p1 q0 q1 p_dispatch p_store state_of_charge spill status start_up shut_down maintenance
    maintenance_start marginal_price v_mag_pu v_ang mu n_mod phase_shift_opt x_pu r_pu g_pu b_pu x_pu_eff r_pu_eff
    type carrier x y unit location control generator sub_network weight v_nom terrain_factor length bus
    q_set v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min g b model tap_side cyclic_delay
    capital_cost overnight_cost discount_rate fom_cost maintenance_duration maintenance_pu maintenance_events
"""
_IDLE_NAMES = frozenset(_IDLE.split())
_IDLE_ENDS = ("_nom_min", "_nom_max", "_nom_mod", "_nom_set", "_per_period", "_piecewise_opt")


def own_column(table: str, attribute: str) -> str | None:
    """The column of ours that a custom attribute means, in any spelling that our tables take."""
    return None if "%" in attribute else _headings(table).column(attribute)


@cache
def _headings(table: str) -> Headings:
    return Headings(OWN_COLUMNS.get(table, ()))


def is_read(table: str, attribute: str) -> bool:
    return attribute in DEFAULTS[table] or own_column(table, attribute) is not None


def is_foreign(table: str, attribute: str) -> bool:
    """Whether neither PyPSA nor riskuc gives it a meaning."""
    idle = attribute in _IDLE_NAMES or attribute.startswith("mu_") or attribute.endswith(_IDLE_ENDS)
    further_port = table == "links" and attribute[-1:].isdigit()
    described = table in ("carriers", "line_types", "transformer_types", "processes")
    return not (is_read(table, attribute) or idle or further_port or described)
