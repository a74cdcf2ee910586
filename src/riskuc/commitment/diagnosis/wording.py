"""Rules and periods in words, with the names of the user's columns and flags."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from riskuc.commitment.diagnosis import rules as kinds
from riskuc.commitment.diagnosis.rules import Rule
from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.system import usage
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.series import Varying

_MOST_RUNS = 12
_SETTINGS = {
    "CGRR": "max_cgrr",
    "network CGRR": "max_network_cgrr",
    "UCR": "max_ucr",
    "chance of not being healthy": "min_healthy",
    "expected unserved energy": "max_eens_mwh",
}
_FLOWS = ("inflow_mw", "loss_per_h")
_RAMPS = {"ramp_up_mw_per_h": "rises", "ramp_down_mw_per_h": "falls"}


def number(value: float) -> str:
    return f"{round(float(value), 4) + 0.0:.10g}"


def listed(items: Sequence[str], most: int = 6) -> str:
    items = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def periods_named(case: Case, periods: Iterable[int]) -> str:
    """Each by its label, and a run of more than three by its ends."""
    label, names = case.axis.label, []
    for _, run in groupby(enumerate(sorted(set(periods))), key=lambda pair: pair[1] - pair[0]):
        each = [period for _, period in run]
        names += [f"{label(each[0])} to {label(each[-1])}"] if len(each) > 3 else list(map(label, each))
    return listed(names, _MOST_RUNS * 4)


def limit_named(case: Case, name: str) -> str:
    clearance = f" with --clearance {number(mw)}" if (mw := case.conditions.clearance_mw) else ""
    if name not in _SETTINGS:
        return (f"the margin of {name}" if name.startswith("n-1") else f"the limit on {name}") + clearance
    setting = _SETTINGS[name]
    flag = setting.removesuffix("_mwh").replace("_", "-")
    return f"the risk limit (--{flag} {getattr(case.limits, setting):.10g}{clearance})"


def product_named(case: Case, name: str, periods: Sequence[int]) -> str:
    [product] = [each for each in case.system.reserves if each.name == name]
    columns = [_quoted(product, column, periods) for column in ("requirement_mw", "time_min")]
    columns += [f"members {listed(product.members)}"] if product.members else []
    return f"the {product.direction} reserve {name} ({', '.join(columns)})"


def group_named(case: Case, limit: GroupLimit) -> str:
    periods = np.flatnonzero(usage.within(case, limit)).tolist()
    words = f"{limit.quantity} of {listed(limit.members) if limit.members else 'all units'}"
    words += f" in {periods_named(case, periods)}" if 0 < len(periods) < case.periods else ""
    words += f", with {number(limit.used_before)} used before" if limit.used_before else ""
    return f"group limit {limit.name} ({f'{limit.place}: ' * bool(limit.place)}{words})"


def requirement(case: Case, kind: str, owner: str, periods: Sequence[int]) -> str:
    """One kind of requirement in some periods."""

    def amounts(mw: Sequence[float]) -> str:
        return _range([mw[t] for t in periods]) + " MW"

    load = f"load of {amounts(case.load_mw.tolist())}"
    if kind == kinds.PRODUCT:
        return f"in {periods_named(case, periods)}, {product_named(case, owner, periods)} must be held at the {load}"
    what = {
        kinds.LOAD: f"the {load} must be served",
        kinds.NO_SURPLUS: f"output may not exceed the {load}",
        kinds.RESERVE: f"reserve_mw {amounts(case.reserve_mw.tolist())} must be held above the {load}",
        kinds.LIMIT: f"{limit_named(case, owner)} must be met at the {load}",
    }
    return f"in {periods_named(case, periods)}, {what[kind]}"


def equipment(case: Case, rules: Sequence[Rule], periods: range) -> tuple[str, str]:
    """An owner, and its rules. A series is quoted over `periods`."""
    system, owner, named = case.system, rules[0].owner, [rule.kind for rule in rules]
    if named == [kinds.NETWORK]:
        return "with --network, each island", "must meet its own load"
    if named == ["min_mw"]:
        [index] = [i for i, source in enumerate(system.renewables) if source.name == owner]
        return (
            owner,
            f"cannot be curtailed below min_mw {_range(case.renewable_min_mw[index, periods].tolist())}",
        )
    if named[0] in kinds.LINE_KINDS:
        [line] = [line for line in system.lines if line.name == owner]
        after = "" if line.emergency_rating_mw is not None else "rating_mw"
        limits = [
            _quoted(line, after or kind, periods) + " after the loss of a line"
            if kind == "emergency_rating_mw"
            else _quoted(line, kind, periods)
            for kind in named
        ]
        return f"line {owner} ({line.from_bus} to {line.to_bus})", f"is held to {listed(limits)}"
    if named[0] in kinds.STORE_KINDS:
        [store] = [store for store in system.storage if store.name == owner]
        start = ", ".join(_quoted(store, column, periods) for column in ("initial_mwh", "power_mw"))
        flows = "".join(f", {_quoted(store, column, periods)}" for column in _FLOWS if getattr(store, column))
        words = {
            "initial_mwh": f"runs empty, from {_quoted(store, 'initial_mwh', periods)}{flows}",
            "min_mwh": f"must keep {_quoted(store, 'min_mwh', periods)} ({start}{flows})",
            "energy_mwh": f"is full at {_quoted(store, 'energy_mwh', periods)} ({start})",
            "final_mwh": f"must end with {final_named(case, owner)}",
        }
        return owner, listed([words[kind] for kind in named])
    [index] = [index for index, unit in enumerate(system.units) if unit.name == owner]
    return owner, listed(_unit_phrases(case, index, named, periods), 8)


def final_named(case: Case, owner: str) -> str:
    [store] = [store for store in case.system.storage if store.name == owner]
    default = " (its initial_mwh, as none is given)" if store.final_mwh is None else ""
    return f"final_mwh {number(store.least_final_mwh)}{default}"


def charging_named(case: Case, owner: str) -> str:
    [store] = [store for store in case.system.storage if store.name == owner]
    columns = ["power_mw" if store.charge_mw is None else "charge_mw"]
    columns += ["charge_efficiency"] * bool(
        store.charge_efficiency < 1 or "charge_efficiency" in dict(store.series)
    )
    columns += [column for column in _FLOWS if getattr(store, column)]
    rate = listed([_quoted(store, column, range(case.periods)) for column in columns])
    return f"from initial_mwh {number(store.initial_mwh)} in {number(case.axis.hours)} h, at {rate}"


def _unit_phrases(case: Case, index: int, named: list[str], periods: range) -> list[str]:
    unit, phrases = case.system.units[index], {}
    for kind in named:
        if kind in _RAMPS:
            column = kind if getattr(unit, kind) is not None else "ramp_mw_per_min"
            phrases[kind] = f"{_RAMPS[kind]} no faster than {_quoted(unit, column, periods)}"
            if unit.ramps_bind_starts and "status_off" in named:
                phrases[kind] += ", also around its outage (ramps_bind_starts)"
        elif kind in ("status_on", "status_off"):
            when = [t for t in periods if case.of_units(kind)[index, t]]
            phrases[kind] = f"has the {kind.replace('_', ' ')} in {periods_named(case, when or periods)}"
        elif kind == kinds.HISTORY:
            columns = [column for column in ("initial_h", "initial_mw") if getattr(unit, column) is not None]
            state = ", ".join(_quoted(unit, column, periods) for column in columns)
            state += ", and the period before counted on its reserve" * (unit.name in case.held_on)
            phrases[kind] = f"begins {'on' if unit.initially_on else 'off'} ({state})"
        elif kind == "must_run":
            phrases[kind] = "must run (must_run)"
        else:
            verb = {"min_up_h": "stays on for", "min_down_h": "stays off for"}.get(kind)
            verb = verb or f"{'starts at' if kind == 'startup_limit_mw' else 'stops from'} no more than"
            phrases[kind] = f"{verb} {_quoted(unit, kind, periods)}"
    kind, state = ("min_up_h", "on") if unit.initially_on else ("min_down_h", "off")
    limits = UnitLimits(case.with_system(units=(unit.updated(must_run=False),)), 0)
    held = limits.held_on or limits.held_off
    if held and kinds.HISTORY in named and kind in named:
        until = "to the end" if held > case.periods else f"through {case.axis.label(held - 1)}"
        phrases[kind] = f"is held {state} by {_quoted(unit, kind, range(1))} {until}"
    return [phrases[kind] for kind in sorted(named, key=lambda kind: kind != kinds.HISTORY)]


def _quoted(record: Varying, column: str, periods: Sequence[int]) -> str:
    return f"{column} {_range([getattr(record.at(t), column) for t in periods])}"


def _range(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(number, (min(values), max(values)))))
