"""Data that is accepted although it is doubtful, whichever form the system came in."""

from collections.abc import Iterator
from itertools import compress

from riskuc.errors import some_names
from riskuc.system.base import TIE_MW
from riskuc.system.cost_curve import convex_hull, deepest_dent, is_convex, is_convex_but_for_rounding
from riskuc.system.members import members_of
from riskuc.system.system import System
from riskuc.system.unit import Unit


def with_doubts_settled(system: System) -> System:
    """Each unit starts within its limits and has no dent of rounding in its cost; the notices name each change."""
    units, moved, dents = [], [], {}
    for unit in system.units:
        if unit.initial_mw is not None and abs((start_mw := _start_mw(unit)) - unit.initial_mw) > TIE_MW:
            moved.append(f"{unit.name} ({unit.initial_mw:g} as {start_mw:g} MW)")
            # Without initial_h, 0 would say that it is off. The ramp allows for the fall in any case.
            if start_mw or unit.initial_h or not unit.initially_on:
                unit = unit.updated(initial_mw=start_mw)
        if not is_convex(unit.cost_curve) and is_convex_but_for_rounding(unit.cost_curve):
            dents[unit.name] = deepest_dent(unit.cost_curve)
            unit = unit.updated(cost_curve=convex_hull(unit.cost_curve))
        units.append(unit)
    notices = list(system.notices)
    if moved:
        notices.append(f"initial_mw is outside the limits, and is taken at the nearest: {some_names(moved)}.")
    if drawing := [unit.name for unit in units if (unit.output_mw or 0) < 0]:
        notices.append(f"A negative output_mw is taken as on at 0 MW: {some_names(drawing)}.")
    if dents:
        notices.append(
            f"These cost curves are convex but for rounding, and are lowered by at most {max(dents.values()):.2g} "
            f"$/h to be so: {some_names(list(dents))}."
        )
    return system.model_copy(update={"units": tuple(units), "notices": tuple(notices)})


def _start_mw(unit: Unit) -> float:
    now = unit.at(0)
    return min(max(unit.initial_mw or 0.0, now.p_min_mw), now.p_max_mw) if unit.initially_on else 0.0


def empty_limit_notices(system: System) -> Iterator[str]:
    for quantity, column in (
        ("fuel", "fuel_curve"),
        ("emissions_t", "emissions_t_per_mwh"),
        ("inertia_mws", "inertia_mws"),
    ):
        empty = [
            limit.place or limit.name
            for limit in system.group_limits
            if limit.quantity == quantity
            and not any(
                getattr(unit, column) for unit in compress(system.units, members_of(limit, system.units))
            )
        ]
        if empty:
            places = some_names(list(dict.fromkeys(empty)), 3)
            yield f"These limits count nothing, since none of their members has any {column}: {places}."


def idle_store_notices(system: System) -> Iterator[str]:
    unfed = [store for store in system.storage if not (store.charge_limit_mw or store.inflow_mw)]
    idle = [store.name for store in unfed if store.least_final_mwh >= store.initial_mwh]
    if idle:
        yield (
            f"These cannot charge and must end with all that they start with, so they give no energy: "
            f"{some_names(idle)}. For hydro, give the energy that it may use as initial_mwh, and final_mwh 0."
        )
