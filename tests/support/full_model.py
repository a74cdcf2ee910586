"""The same problem written the plain way: one binary for every outage state, and every line row.

It shares no code with the product's formulation, oracle or cuts.
"""

import itertools
import math
from fractions import Fraction

import highspy
import numpy as np

from tests.support.enumeration import LOAD_STEPS

CLEARANCE_MW = 0.002
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-9,
    "mip_heuristic_run_feasibility_jump": False,
}


def optimum(case, rule=None, on=None):
    """The least cost, or None if there is no schedule. `rule` is "n-1" or "n-1-response"; `on` fixes the units."""
    cost = _optimum(case, rule, CLEARANCE_MW, on)
    return _optimum(case, rule, 0, on) if rule and cost is None else cost


def _optimum(case, rule, rule_spare_mw, on):
    model = _FullModel(case)
    for t in range(case.periods):
        model.add_period(t, rule, rule_spare_mw)
    h = model.h
    for (unit, t), running in np.ndenumerate([] if on is None else on):
        h.addConstr(model.units[unit]["on"][t] == int(running))
    h.minimize(h.qsum(model.cost))
    while h.getModelStatus() == highspy.HighsModelStatus.kOptimal and model.bar_overspending():
        h.run()
    if h.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return h.getObjectiveValue()


class _FullModel:
    def __init__(self, case):
        self.case, self.system, self.cost = case, case.system, []
        self.budgets = []
        self.h = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.h.setOptionValue(name, value)
        self.units = [self._unit(unit) for unit in self.system.units]
        self.stores = [self._store(store) for store in self.system.storage]

    def _series(self, upper=math.inf, binary=False):
        return [
            self.h.addBinary() if binary else self.h.addVariable(0, upper) for _ in range(self.case.periods)
        ]

    def _unit(self, stated):
        """Times are compared in whole minutes, and the value of each period is looked up afresh."""
        h, periods, step = self.h, self.case.periods, self.system.time.step_min
        on, start, stop = (self._series(binary=True) for _ in range(3))
        above, reserve, big = self._series(), self._series(), stated.p_max_mw
        history = _minutes(stated.initial_h or 0)
        for t in range(periods):
            unit, earlier = stated.at(t), stated.at(max(t - 1, 0))
            if t or unit.initially_on is not None:
                h.addConstr(on[t] - (on[t - 1] if t else int(unit.initially_on)) == start[t] - stop[t])
                h.addConstr(start[t] + stop[t] <= 1)
            else:
                h.addConstr(start[t] + stop[t] == 0)
            for later in range(t, periods):
                if (later - t) * step < _minutes(unit.min_up_h):
                    h.addConstr(on[later] >= start[t])
                if (later - t) * step < _minutes(unit.min_down_h):
                    h.addConstr(on[later] <= 1 - stop[t])
            if unit.must_run or 0 < history < _minutes(stated.at(0).min_up_h) - t * step:
                h.addConstr(on[t] >= 1)
            if 0 < -history < _minutes(stated.at(0).min_down_h) - t * step:
                h.addConstr(on[t] <= 0)
            ready = above[t] + reserve[t]
            h.addConstr(ready <= (unit.p_max_mw - unit.p_min_mw) * on[t])
            if unit.startup_limit_mw is not None:
                h.addConstr(ready <= unit.startup_limit_mw - unit.p_min_mw + big * (1 - start[t]))
            if unit.shutdown_limit_mw is not None and t + 1 < periods:
                h.addConstr(ready <= unit.shutdown_limit_mw - unit.p_min_mw + big * (1 - stop[t + 1]))
            if t or unit.initial_mw is not None or unit.initially_on is False:
                before = above[t - 1] if t else max((unit.initial_mw or 0) - unit.p_min_mw, 0)
                fall = max((earlier.p_max_mw if t else unit.initial_mw or 0) - unit.p_max_mw, 0)
                h.addConstr(ready - before <= min(unit.hourly_ramp_up_mw, big))
                h.addConstr(above[t] - before <= min(unit.hourly_ramp_up_mw * step / 60, big))
                h.addConstr(before - above[t] <= min(unit.hourly_ramp_down_mw * step / 60 + fall, big))
            self._costs(unit, t, on, start, above)
        if (stated.initial_mw or 0) > (
            stated.at(0).shutdown_limit_mw or 0
        ) and stated.shutdown_limit_mw is not None:
            h.addConstr(on[0] >= 1)
        mw = [stated.at(t).p_min_mw * on[t] + above[t] for t in range(periods)]
        return {"unit": stated, "on": on, "reserve": reserve, "mw": mw}

    def _costs(self, unit, t, on, start, above):
        h, step = self.h, self.system.time.step_min
        running, starting = h.addVariable(-math.inf), h.addVariable(0)
        self.cost += [running * (step / 60), starting]
        if unit.cost_curve:
            lines = [
                ((c1 - c0) / (p1 - p0), p0, c0) for (p0, c0), (p1, c1) in itertools.pairwise(unit.cost_curve)
            ]
        else:
            a, b, c = unit.cost_fixed, unit.cost_linear, unit.cost_quadratic
            points = np.linspace(unit.p_min_mw, unit.p_max_mw, 100 if c else 1).tolist()
            lines = [(b + 2 * c * p, p, a + b * p + c * p * p) for p in points]
        for slope, at_mw, cost in lines:
            h.addConstr(
                running >= round(cost + slope * (unit.p_min_mw - at_mw), 8) * on[t] + slope * above[t]
            )
        for number, (lag_h, cost) in enumerate(unit.start_costs or [(0, unit.start_cost)]):
            minutes_back = range(t * step - _minutes(lag_h), t * step) if number else ()
            was_on = [on[k] for k in {minute // step for minute in minutes_back if minute >= 0}]
            was_on.append(any(_on_before(unit, minute) for minute in minutes_back if minute < 0) * 1)
            h.addConstr(starting >= cost * (start[t] - sum(was_on)))

    def _store(self, stated):
        h, hours = self.h, self.system.time.step_min / 60
        charge, discharge, mode = self._series(), self._series(), self._series(binary=True)
        sustained, level = self._series(), stated.initial_mwh
        for t in range(self.case.periods):
            store = stated.at(t)
            h.addConstr(charge[t] <= store.charge_limit_mw * mode[t])
            h.addConstr(discharge[t] <= store.power_mw * (1 - mode[t]))
            h.addConstr(sustained[t] <= store.power_mw)
            h.addConstr(
                sustained[t] * (self.case.conditions.lead_time_min / 60) <= store.discharge_efficiency * level
            )
            level = level + hours * store.charge_efficiency * charge[t]
            level = level - hours / store.discharge_efficiency * discharge[t]
            h.addConstr(level >= 0)
            h.addConstr(level <= store.energy_mwh)
        h.addConstr(level >= store.least_final_mwh)
        return {
            "store": stated,
            "mw": [d - c for c, d in zip(charge, discharge, strict=True)],
            "sustained": sustained,
        }

    def _least_of(self, *terms):
        least = self.h.addVariable(0)
        for term in terms:
            self.h.addConstr(least <= term)
        return least

    def add_period(self, t, rule, rule_spare_mw):
        h, system, limits = self.h, self.system, self.case.limits
        renewables = [h.addVariable(r.min_mw[t] if r.min_mw else 0, r.max_mw[t]) for r in system.renewables]
        outputs = [x["mw"][t] for x in self.units + self.stores] + renewables
        h.addConstr(h.qsum(outputs) == system.load_mw[t])
        if system.reserve_mw:
            h.addConstr(h.qsum(g["reserve"][t] for g in self.units) >= system.reserve_mw[t])
        self.alone = 0
        if sum(r.max_mw[t] for r in system.renewables) >= system.load_mw[t]:
            self.alone = h.addBinary()
            h.addConstr(sum(renewables) - system.load_mw[t] * self.alone >= 0)
        if self.case.network:
            self._lines(t, outputs)
        stored = [s["sustained"][t] for s in self.stores]
        capacity = [g["unit"].at(t).p_max_mw * g["on"][t] for g in self.units]
        minutes = self.case.conditions.response_time_min
        reach = [
            self._least_of(top, g["mw"][t] + g["unit"].at(t).ramp_mw_per_min * minutes)
            for g, top in zip(self.units, capacity, strict=True)
        ] + stored
        capacity += stored
        if rule:
            supply = capacity if rule == "n-1" else reach
            for lost in supply:
                left = h.qsum(each for each in supply if each is not lost) + sum(renewables)
                h.addConstr(left >= system.load_mw[t] + rule_spare_mw * (1 - self.alone))
        if limits.max_cgrr:
            self._chance(self._states(t, reach, renewables), limits.max_cgrr)
        if limits.max_ucr:
            self._chance(self._states(t, capacity, renewables), limits.max_ucr)
        if limits.min_healthy:
            self._chance(
                self._states(t, capacity, renewables), 1 - Fraction(str(limits.min_healthy)), one_more=True
            )
        if limits.max_eens_mwh or limits.voll_per_mwh:
            unserved = []
            for chance, left, load in self._states(t, reach, renewables):
                short = h.addVariable(0)
                h.addConstr(short + h.qsum(left) >= load)
                unserved.append(max(chance * 1e3, 1e-8) * short)
            h.addConstr(h.qsum(unserved) <= 1e3 * (limits.max_eens_mwh or 1e6))
            self.cost.append((limits.voll_per_mwh or 0) * system.time.step_min / 60e3 * h.qsum(unserved))

    def _states(self, t, supply, renewables):
        """(weight, what each source still gives, the load that is left for them)."""
        system, conditions = self.system, self.case.conditions
        sources = []
        for g, full in zip(self.units + self.stores, supply, strict=True):
            source = (g.get("unit") or g["store"]).at(t)
            rate = source.failure_rate_per_yr * (1 - getattr(source, "postponable_fraction", 0))
            derated = [
                (r, self._least_of(full, mw * g["on"][t])) for mw, r in getattr(source, "derated_states", ())
            ]
            sources.append([(None, full), (rate, 0 * full), *derated])
        wind = [(1, sum(renewables), sum(r.max_mw[t] for r in system.renewables))]
        if conditions.wind_drop:
            [used], [renewable] = renewables, system.renewables
            left = [
                (r.probability, (1 - r.drop_fraction) * renewable.max_mw[t])
                for r in conditions.wind_drop.rows
            ]
            wind = [(share, self._least_of(used, mw), mw) for share, mw in left]
        steps = LOAD_STEPS if conditions.load_sigma else {0: 1}
        # By the area-risk method: (minutes, sign, MW shed).
        terms = [(conditions.lead_time_min, 1, 0)]
        if system.standby:
            [shed] = system.standby
            terms = [
                (shed.arrives_min, 1, 0),
                (conditions.lead_time_min, 1, shed.p_max_mw),
                (shed.arrives_min, -1, shed.p_max_mw),
            ]
        for states in itertools.product(*sources):
            by_shed = {}
            for minutes, sign, shed_mw in terms:
                years = minutes / 60 / 8760
                chance = math.prod(
                    1 - years * sum(r for r, _ in options[1:]) if rate is None else rate * years
                    for (rate, _), options in zip(states, sources, strict=True)
                )
                by_shed[shed_mw] = by_shed.get(shed_mw, 0) + sign * chance
            for (shed_mw, chance), (step, weight), (share, wind_mw, available_mw) in itertools.product(
                by_shed.items(), steps.items(), wind
            ):
                if chance > 0:
                    load_mw = system.load_mw[t] * (1 + step * conditions.load_sigma)
                    # Renewables that carry the whole load, and have enough for this one too, cannot lose it.
                    spared_mw = (load_mw + 1) * self.alone if available_mw >= load_mw - 1e-9 else 0
                    left_mw = load_mw - shed_mw - wind_mw - spared_mw
                    yield chance * weight * share, [left for _, left in states], left_mw

    def _chance(self, states, limit, one_more=False):
        h, spent, most = self.h, [], float(limit) * (1 + 3e-13)
        for chance, left, load in states:
            uncovered = h.addBinary() if chance <= most else 0
            relief_mw = (1.5 * max(self.system.load_mw) + 1) * uncovered
            for further in left if one_more else [0]:
                h.addConstr(h.qsum(left) - further + relief_mw >= load + CLEARANCE_MW)
            spent += [(chance, uncovered)] * (chance <= most)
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
        h, system = self.h, self.system
        resources = system.units + system.storage + system.renewables
        total_mw = sum(bus.peak_load_mw for bus in system.buses)
        for out in [None, *(system.lines if self.case.line_outages else ())]:
            lines = [line.at(t) for line in system.lines if line is not out]
            angle = {bus.name: h.addVariable(-math.inf) for bus in system.buses}
            flow = {}
            for line in lines:
                rating = line.rating_mw if out is None else line.emergency_rating_mw
                flow[line] = h.addVariable(-rating, rating)
                h.addConstr(line.reactance_pu * flow[line] == angle[line.from_bus] - angle[line.to_bus])
            for bus in system.buses:
                made = sum(mw for r, mw in zip(resources, outputs, strict=True) if r.bus == bus.name)
                leaving = sum(
                    flow[x] * ((x.from_bus == bus.name) - (x.to_bus == bus.name))
                    for x in lines
                    if bus.name in (x.from_bus, x.to_bus)
                )
                h.addConstr(made - leaving == system.load_mw[t] * bus.peak_load_mw / total_mw)


def _minutes(hours):
    return round(60 * hours)


def _on_before(unit, minute):
    """The state in a negative minute, as far as start categories need it."""
    if unit.initial_h is not None and unit.initial_h < 0:
        return minute < _minutes(unit.initial_h)
    return bool(unit.initially_on)
