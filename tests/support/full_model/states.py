"""Every outage state of a period. Supplies are variables of the plain model, or numbers."""

import itertools
import math
from typing import Any, NamedTuple

from tests.support.enumeration import LOAD_STEPS


class State(NamedTuple):
    # Negative for what the area-risk sum takes away again.
    weight: float
    # What each source still gives, and the load that is left for them.
    left: list[Any]
    load: Any
    shock: tuple[int, int]
    # Whether it belongs to the time after the stand-by resource has arrived.
    later: bool
    intact: bool


def is_firm(renewable, system):
    tied = any(renewable.name in mode.members for mode in system.common_modes)
    return renewable.failure_rate_per_yr is None and renewable.ramp_mw_per_min is None and not tied


def sources(system):
    """(record, whether it stands for a unit that is off), in the order of the supplies."""
    running = [*system.units, *system.storage, *(r for r in system.renewables if not is_firm(r, system))]
    return [(r, False) for r in running] + [(u, True) for u in system.units if u.start_time_min is not None]


def states(case, t, supply, firm, alone, least_of):
    """`firm` has the outputs of the firm renewables, and `alone` is 1 where they carry the load."""
    system, conditions = case.system, case.conditions
    listed = [(record.at(t), idle) for record, idle in sources(system)]
    firm_records = [r for r in system.renewables if is_firm(r, system)]
    farms = [r.at(t) for r in system.renewables if r.kind == "wind"] if conditions.wind_drop else []
    # (rate a year, or chance; what is left)
    options, counted, drops = (
        [],
        [mw for r, mw in zip(firm_records, firm, strict=False) if r.kind == "wind"],
        [],
    )
    for (source, idle), full in zip(listed, supply, strict=True):
        rate = (source.failure_rate_per_yr or 0) * (1 - getattr(source, "postponable_fraction", 0))
        if getattr(source, "kind", None) == "wind":
            counted.append(full)
            rate *= len(farms) != 1
        derated = [] if idle else [(r, least_of(full, mw)) for mw, r in getattr(source, "derated_states", ())]
        failed = (source.start_failure_probability if idle else rate, 0 * full)
        options.append([(None, full), *[failed] * bool(failed[0]), *derated])
    if wind_mw := sum(r.max_mw[t] for r in farms):
        fails = (len(farms) == 1) * (farms[0].failure_rate_per_yr or 0) * conditions.lead_time_min / 525600
        drops = [(row.drop_fraction, row.probability * (1 - fails)) for row in conditions.wind_drop.rows]
        drops = [
            (d, p, sum(counted) - least_of(sum(counted), (1 - d) * wind_mw))
            for d, p in [*drops, (1, fails)]
            if p
        ]
    shocks = []
    for step, weight in (LOAD_STEPS if conditions.load_sigma else {0: 1}).items():
        load_mw = (system.load_mw[t] + conditions.clearance_mw) * (1 + step * conditions.load_sigma)
        for number, (drop, share, lost_mw) in enumerate(drops or [(0, 1, 0)]):
            available_mw = sum(r.max_mw[t] * (1 - drop * (r.kind == "wind")) for r in firm_records)
            # Renewables that carry the whole load, and have enough for this one too, cannot lose it.
            spared_mw = int(load_mw + wind_mw + 2) * alone if available_mw >= load_mw - 1e-9 else 0
            shocks.append(((step, number), weight * share, load_mw - sum(firm) + lost_mw - spared_mw))
    modes = [mode.at(t) for mode in system.common_modes if mode.at(t).failure_rate_per_yr]
    options += [[(None, ()), (mode.failure_rate_per_yr, mode.members)] for mode in modes]
    for chosen in itertools.product(*options):

        def chance(minutes, chosen=chosen):
            scales = [1 if idle else minutes / 525600 for _, idle in listed] + [minutes / 525600] * len(modes)
            return math.prod(
                1 - scale * sum(r for r, _ in each[1:]) if rate is None else rate * scale
                for (rate, _), each, scale in zip(chosen, options, scales, strict=True)
            )

        gone = {name for _, members in chosen[len(listed) :] for name in members}
        left = [
            0 * mw if {source.name, getattr(source, "group", None)} & gone else mw
            for (source, _), (_, mw) in zip(listed, chosen, strict=False)
        ]
        intact = all(rate is None for rate, _ in chosen)
        for (later, weight, relief_mw), (shock, share, load) in itertools.product(
            _stages(case, t, chance), shocks
        ):
            if weight:
                yield State(weight * share, left, load - relief_mw, shock, later, intact)


def _stages(case, t, chance):
    """By the area-risk method: (whether it is the later stage, weight, MW of stand-by capacity)."""
    lead_min = case.conditions.lead_time_min
    if not case.system.standby:
        return [(False, chance(lead_min), 0)]
    [resource] = (each.at(t) for each in case.system.standby)
    early, absent = chance(resource.arrives_min), resource.unavailability or 0
    added = chance(lead_min) - early
    return [(False, early, 0), (True, added * (1 - absent), resource.p_max_mw), (True, added * absent, 0)]
