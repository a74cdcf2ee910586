"""The plain model as a whole."""

import math
from collections import defaultdict
from fractions import Fraction

import highspy
import numpy as np

from tests.support.full_model.network import add_network_limit, in_service, leaving_mw, shares, splits
from tests.support.full_model.rules import add_group_limit, add_reserves
from tests.support.full_model.states import is_firm, states
from tests.support.full_model.stores import add_store
from tests.support.full_model.units import add_unit, started_mw

CLEARANCE_MW = 0.002
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-9,
    "mip_heuristic_run_feasibility_jump": False,
}


def optimum(case, rule=None, on=None, extra=None):
    """The least cost, or None if there is no schedule. `rule` is "n-1" or "n-1-response"; `on` fixes the units.

    `extra` may add to the model.
    """
    cost = _optimum(case, rule, CLEARANCE_MW, on, extra)
    return _optimum(case, rule, 0, on, extra) if rule and cost is None else cost


def _optimum(case, rule, rule_spare_mw, on, extra):
    model = FullModel(case).completed(rule, rule_spare_mw)
    for (unit, t), running in np.ndenumerate([] if on is None else on):
        model.h.addConstr(model.units[unit]["on"][t] == int(running))
    if extra:
        extra(model)
    return model.least(model.cost)


class FullModel:
    # Of the whole load, in a state that is covered on the network.
    network_spare_mw = CLEARANCE_MW

    def __init__(self, case):
        self.case, self.system, self.cost = case, case.system, []
        self.budgets, self.supplies, self.awards = [], [], defaultdict(list)
        self.h = highspy.Highs()
        for name, value in OPTIONS.items():
            self.h.setOptionValue(name, value)
        self.zero = self.h.addVariable(0, 0)
        self.units = [add_unit(self, unit) for unit in self.system.units]
        self.stores = [add_store(self, store) for store in self.system.storage]
        self.unit_named = {g["unit"].name: g for g in self.units}

    def series(self, upper=math.inf, binary=False):
        return [
            self.h.addBinary() if binary else self.h.addVariable(0, upper) for _ in range(self.case.periods)
        ]

    def completed(self, rule=None, rule_spare_mw=0):
        h, system, periods = self.h, self.system, range(self.case.periods)
        # By name, as group limits count it; and what they leave each to add.
        self.given = {name: g["mw"] for name, g in self.unit_named.items()}
        self.given |= {s["store"].name: s["discharge"] for s in self.stores}
        for r in system.renewables:
            self.given[r.name] = [h.addVariable(r.min_mw[t] if r.min_mw else 0, r.max_mw[t]) for t in periods]
        self.given |= {b.name: [h.addVariable(0, b.at(t).max_mw) for t in periods] for b in system.bids}
        self.allowance = {name: self.series() for name in self.given}
        self.idle_allowance = {name: self.series() for name, g in self.unit_named.items() if g["free"]}
        for name, allowed in self.idle_allowance.items():
            for t, counted in enumerate(self.unit_named[name]["free"]):
                unit = self.unit_named[name]["unit"].at(t)
                h.addConstr(allowed[t] >= unit.p_min_mw * counted)
                h.addConstr(allowed[t] <= unit.p_max_mw * counted)
        for limit in system.group_limits:
            add_group_limit(self, limit)
        for t in periods:
            self._add_period(t, rule, rule_spare_mw)
        return self

    def least(self, terms):
        h = self.h
        h.minimize(h.qsum(terms))
        while h.getModelStatus() == highspy.HighsModelStatus.kOptimal and self.bar_overspending():
            h.run()
        if h.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return h.getObjectiveValue()

    def least_of(self, *terms):
        least = self.h.addVariable(0)
        for term in terms:
            self.h.addConstr(least <= term)
        return least

    def _add_period(self, t, rule, rule_spare_mw):
        h, system, limits, hours = self.h, self.system, self.case.limits, self.system.time.step_min / 60
        used, taken = ([self.given[r.name][t] for r in table] for table in (system.renewables, system.bids))
        self.cost += [hours * r.at(t).cost_linear * self.given[r.name][t] for r in system.renewables]
        self.cost += [-hours * bid.at(t).price_per_mwh * self.given[bid.name][t] for bid in system.bids]
        outputs = [x["mw"][t] for x in self.units + self.stores] + used + [-1 * mw for mw in taken]
        half_mw = self.case.resolution_mw / 2
        h.addConstr(h.qsum(outputs) == [system.load_mw[t] - half_mw, system.load_mw[t] + half_mw])
        if half_mw:
            self._levels(t, outputs)
        if system.reserves or system.reserve_mw:
            add_reserves(self, t)
        firm = [self.given[r.name][t] for r in system.renewables if is_firm(r, system)]
        self.alone = 0
        if sum(r.max_mw[t] for r in system.renewables if is_firm(r, system)) >= system.load_mw[t]:
            self.alone = h.addBinary()
            h.addConstr(sum(firm) - system.load_mw[t] * self.alone >= 0)
        if self.case.network:
            self._lines(t, outputs)
        capacity, reach = self._supply(t, None), self._supply(t, self.case.conditions.response_time_min)
        self.supplies.append({"capacity": capacity, "reach": reach})
        if rule:
            clearance_mw = self.case.conditions.clearance_mw
            firm_mw = sum(r.max_mw[t] for r in system.renewables if is_firm(r, system))
            spared = self.alone if firm_mw >= system.load_mw[t] + clearance_mw else 0
            supply = capacity if rule == "n-1" else reach
            for lost in supply:
                left = h.qsum([self.zero, *firm, *(each for each in supply if each is not lost)])
                h.addConstr(left >= system.load_mw[t] + (clearance_mw + rule_spare_mw) * (1 - spared))
        if limits.max_cgrr:
            self._chance(self._states(t, reach, firm), limits.max_cgrr)
        if limits.max_network_cgrr:
            add_network_limit(self, t, reach, firm)
        if limits.max_ucr:
            self._chance(self._states(t, capacity, firm), limits.max_ucr)
        if limits.min_healthy:
            unaided = states(self.case.with_system(standby=()), t, capacity, firm, self.alone, self.least_of)
            self._chance(unaided, 1 - Fraction(str(limits.min_healthy)), one_more=True)
        if limits.max_eens_mwh or limits.voll_per_mwh:
            unserved = []
            for state in self._states(t, reach, firm):
                short = h.addVariable(0)
                h.addConstr(short + h.qsum(state.left) >= state.load)
                unserved.append(max(state.weight * 1e3, 1e-8) * short)
            h.addConstr(h.qsum(unserved) <= 1e3 * (limits.max_eens_mwh or 1e6))
            self.cost.append((limits.voll_per_mwh or 0) * hours / 1e3 * h.qsum(unserved))

    def _levels(self, t, outputs):
        """A binary for every set-point that is allowed."""
        h, system, step = self.h, self.system, Fraction(str(self.case.resolution_mw))
        ranges = [(g["unit"].at(t).p_min_mw, g["unit"].at(t).p_max_mw, g["on"][t]) for g in self.units]
        ranges += [(-store.at(t).charge_limit_mw, store.at(t).power_mw, 1) for store in system.storage]
        ranges += [(r.min_mw[t] if r.min_mw else 0, r.max_mw[t], 1) for r in system.renewables]
        ranges += [(-bid.at(t).max_mw, 0, 1) for bid in system.bids]
        for mw, (low, high, on) in zip(outputs, ranges, strict=True):
            multiples = (float(k * step) for k in range(math.ceil(low / step), math.floor(high / step) + 1))
            chosen = {level: h.addBinary() for level in {low, high, *multiples}}
            h.addConstr(h.qsum(chosen.values()) - on == 0)
            h.addConstr(h.qsum(level * z for level, z in chosen.items()) - mw == 0)

    def _supply(self, t, minutes):
        """Of each source: its reach in these minutes, or without them its capacity."""
        supply, lead_min = [], self.case.conditions.lead_time_min

        def add(record, top, rate=None):
            mw = self.given[record.name][t]
            ramped = [] if rate is None else [mw + rate * (minutes or 1e4)]
            supply.append(self.least_of(top, mw + self.allowance[record.name][t], *ramped))

        for g in self.units:
            unit = g["unit"].at(t)
            add(unit, unit.p_max_mw * g["on"][t], unit.ramp_mw_per_min if minutes else None)
        for s in self.stores:
            add(s["store"], s["sustained"][t])
        for r in (r.at(t) for r in self.system.renewables if not is_firm(r, self.system)):
            add(r, r.max_mw[t], r.ramp_mw_per_min or 0)
            if r.kind == "wind" and self.case.conditions.wind_drop:
                self._in_full(t, r, supply[-1], (r.ramp_mw_per_min or 0) * (minutes or 1e4))
        for name, allowed in self.idle_allowance.items():
            unit = self.unit_named[name]["unit"].at(t)
            top_mw = (
                started_mw(unit, minutes) if minutes else unit.p_max_mw * (unit.start_time_min <= lead_min)
            )
            supply.append(self.least_of(top_mw, allowed[t]))
        return supply

    def _in_full(self, t, farm, counted, ramped_mw):
        """Wind that drops and also fails is lost twice, so it could pay to count less of it than there is."""
        used, top_mw, whole = self.given[farm.name][t], farm.max_mw[t], self.h.addBinary()
        capped = any(farm.name in x.members and x.max is not None for x in self.system.group_limits)
        self.h.addConstr(counted >= used + min(ramped_mw, top_mw) * (not capped) * (1 - whole))
        self.h.addConstr(counted >= top_mw * whole)

    def _states(self, t, supply, firm):
        """Where the area-risk sum takes a state away again, leaving that out errs on the safe side."""
        found = states(self.case, t, supply, firm, self.alone, self.least_of)
        return (state for state in found if state.weight > 0)

    def _chance(self, states, limit, one_more=False):
        h, spent, most, at_once = self.h, [], float(limit) * (1 + 3e-13), {}
        big_mw = int(1.5 * max(self.system.load_mw) + sum(max(r.max_mw) for r in self.system.renewables)) + 2
        big_mw += 2 * self.case.conditions.clearance_mw + self.case.resolution_mw
        for state in states:
            uncovered = excused = h.addBinary() if state.weight <= most else 0
            # A shock that costs load with nothing failed counts in full in the first stage, and only there.
            if state.later:
                excused = uncovered + at_once[state.shock]
            elif state.intact:
                at_once[state.shock] = uncovered
            elif self.system.standby:
                h.addConstr(self.zero + uncovered >= at_once[state.shock])
            for further in state.left if one_more else [0]:
                h.addConstr(h.qsum(state.left) - further + big_mw * excused >= state.load + CLEARANCE_MW)
            spent += [(state.weight, uncovered)] * (state.weight <= most)
        self.add_budget(spent, most)

    def add_budget(self, spent, most):
        h = self.h
        if spent:
            h.addConstr(
                h.qsum(chance / most * 1e3 * z for chance, z in spent if chance > 1e-9 * most) <= 1e3 + 1e-3
            )
            self.budgets.append((sorted(spent, key=lambda state: -state[0]), most))

    def bar_overspending(self):
        """The budget rows are a little loose, since a solver cannot tell a sum from its limit. This sum is exact."""
        values, rows = self.h.getSolution().col_value, self.h.getNumRow()
        for spent, most in self.budgets:
            chosen = [(chance, z) for chance, z in spent if values[z.index] > 0.5]
            for count in range(1, len(chosen) + 1):
                if math.fsum(chance for chance, _ in chosen[:count]) > most:
                    *first, (least, _) = chosen[:count]
                    taken = {z.index for _, z in first}
                    # With the first ones uncovered, nothing as likely as the last can be.
                    others = [z for chance, z in spent if chance >= least and z.index not in taken]
                    for z in others:
                        self.h.addConstr(self.h.qsum([z, *(each for _, each in first)]) <= len(first))
                    break
        return self.h.getNumRow() > rows

    def _lines(self, t, outputs):
        system, lines = self.system, in_service(self.system, t)
        resources = system.units + system.storage + system.renewables + system.bids
        for out in [None, *(x for x in lines if self.case.line_outages and not splits(lines, x))]:
            kept = [line for line in lines if line is not out]
            for bus, leaving in leaving_mw(self.h, system, kept, out is not None).items():
                made = sum(mw for r, mw in zip(resources, outputs, strict=True) if r.bus == bus)
                # The first bus takes up what a resolution leaves.
                if bus != system.buses[0].name or not self.case.resolution_mw:
                    self.h.addConstr(self.zero + made - leaving == system.load_mw[t] * shares(system)[bus])
