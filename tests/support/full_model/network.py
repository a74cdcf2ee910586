"""DC flows by angles, and every state of the network CGRR. Supplies are variables of the plain model, or numbers."""

import itertools
import math
from typing import Any, NamedTuple

from tests.support.enumeration import LOAD_STEPS
from tests.support.full_model.states import is_firm, sources


class NetworkState(NamedTuple):
    weight: float
    # By bus, of the sources alone.
    left: dict[str, Any]
    lines: tuple[Any, ...]
    load_mw: float
    drop: float
    failed: tuple[str, ...]


def shares(system):
    total_mw = sum(bus.peak_load_mw for bus in system.buses)
    return {bus.name: bus.peak_load_mw / total_mw for bus in system.buses}


def in_service(system, t):
    return [line for line in (each.at(t) for each in system.lines) if not line.status_out]


def leaving_mw(h, system, lines, emergency, shifted=1):
    """What flows out of each bus. The phase shifts count so many times."""
    angle = {bus.name: h.addVariable(-math.inf) for bus in system.buses}
    leaving = dict.fromkeys(angle, 0)
    for line in lines:
        ratings = [line.emergency_rating_mw] * emergency + [line.rating_mw, math.inf]
        rating = next(mw for mw in ratings if mw is not None)
        flow = h.addVariable(-rating, rating)
        across = angle[line.from_bus] - angle[line.to_bus]
        if line.shift_deg:
            across -= 100 * math.radians(line.shift_deg) * shifted
        h.addConstr(line.reactance_pu * flow == across)
        leaving[line.from_bus] = leaving[line.from_bus] + flow
        leaving[line.to_bus] = leaving[line.to_bus] - flow
    return leaving


def splits(lines, out):
    reached = {out.from_bus}
    for _, line in itertools.product(lines, lines):
        if line is not out and reached & {line.from_bus, line.to_bus}:
            reached |= {line.from_bus, line.to_bus}
    return out.to_bus not in reached


def firm_mw(system, t, drop, scheduled, least_of):
    """By bus: what the firm renewables are scheduled for, and what is available, after a drop of the wind."""
    counted, available = ({bus.name: 0 for bus in system.buses} for _ in range(2))
    rows = list(zip((r for r in system.renewables if is_firm(r, system)), scheduled, strict=True))
    for bus, wind in itertools.product(counted, (False, True)):
        if here := [(r, mw) for r, mw in rows if r.bus == bus and (r.kind == "wind") == wind]:
            top_mw = sum(r.max_mw[t] for r, _ in here) * (1 - drop * wind)
            counted[bus] = counted[bus] + least_of(sum(mw for _, mw in here), top_mw)
            available[bus] += top_mw
    return counted, available


def network_states(case, t, supply, least_of):
    system, conditions = case.system, case.conditions
    years, lines = conditions.lead_time_min / 525600, in_service(system, t)
    listed = [(record.at(t), idle) for record, idle in sources(system)]
    windy = conditions.wind_drop and any(r.kind == "wind" and r.max_mw[t] for r in system.renewables)
    drops = [(row.drop_fraction, row.probability) for row in conditions.wind_drop.rows] if windy else [(0, 1)]
    steps = LOAD_STEPS if conditions.load_sigma else {0: 1}

    def or_nothing(outages):
        outages = [each for each in outages if each[0]]
        return [(1 - sum(each[0] for each in outages), None, None), *outages]

    # Of each line and each mode: (chance, its name, the names that it takes out)
    others = [or_nothing([((x.failure_rate_per_yr or 0) * years, x.name, {x.name})]) for x in lines]
    others += [
        or_nothing([(m.at(t).failure_rate_per_yr * years, m.name, set(m.members))])
        for m in system.common_modes
    ]
    for drop, share in drops:
        # Of each source: (chance, its name, what is left)
        options = []
        for (source, idle), full in zip(listed, supply, strict=True):
            if getattr(source, "kind", None) == "wind":
                full = least_of(full, (1 - drop) * source.max_mw[t])
            rate = (source.failure_rate_per_yr or 0) * (1 - getattr(source, "postponable_fraction", 0))
            outages = [(source.start_failure_probability if idle else rate * years, source.name, 0)]
            for mw, rate in () if idle else getattr(source, "derated_states", ()):
                outages.append((rate * years, source.name, least_of(full, mw)))
            (up, _, _), *outages = or_nothing(outages)
            options.append([(up, None, full), *outages])
        for own, further in itertools.product(itertools.product(*options), itertools.product(*others)):
            gone = set().union(*(names for _, name, names in further if name))
            left = {bus.name: 0 for bus in system.buses}
            for (source, _), (_, _, mw) in zip(listed, own, strict=True):
                left[source.bus] = left[source.bus] + (0 if source.name in gone else mw)
            chance = share * math.prod(each[0] for each in own + further)
            failed = tuple(name for _, name, _ in own + further if name)
            kept = tuple(line for line in lines if line.name not in gone)
            for step, weight in steps.items():
                load_mw = (system.load_mw[t] + conditions.clearance_mw) * (1 + step * conditions.load_sigma)
                yield NetworkState(chance * weight, left, kept, load_mw, drop, failed)


def add_network_limit(model, t, supply, firm):
    """One binary and one redispatch for every state. One that is left uncovered has no load and no phase shift.

    Firm renewables that carry the whole load count with all that is available, and need nothing to spare; where
    that does not cover the shock, the sum of what is scheduled must, as in the CGRR.
    """
    h, system, share, spent = model.h, model.system, shares(model.system), []
    most, spare_mw, by_drop = model.case.limits.max_network_cgrr * (1 + 3e-13), model.network_spare_mw, {}
    for state in network_states(model.case, t, supply, model.least_of):
        if state.drop not in by_drop:
            counted, available = firm_mw(system, t, state.drop, firm, model.least_of)
            credited = {b: model.least_of(mw, counted[b] + mw * model.alone) for b, mw in available.items()}
            by_drop[state.drop] = counted, sum(available.values()), credited
        counted, available_mw, credited = by_drop[state.drop]
        uncovered = h.addBinary() if state.weight <= most else model.zero
        spent += [(state.weight, uncovered)] * (state.weight <= most)
        load = h.addVariable(0)
        h.addConstr(load >= (state.load_mw + spare_mw) * (1 - uncovered) - spare_mw * model.alone)
        for bus, leaving in leaving_mw(h, system, state.lines, True, 1 - uncovered).items():
            made = h.addVariable(0)
            h.addConstr(made <= state.left[bus] + credited[bus])
            h.addConstr(made - leaving == share[bus] * load)
        if not isinstance(model.alone, int) and available_mw < state.load_mw - 1e-9:
            total = model.zero + sum(state.left.values()) + sum(counted.values())
            h.addConstr(total >= (state.load_mw + 0.002) * (1 - uncovered))
    model.add_budget(spent, most)
