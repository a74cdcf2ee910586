"""What is built on the network CGRR, against the plain model: prices, explanations, frontiers and least limits."""

import math
import re
import time
from dataclasses import replace

import numpy as np

import riskuc
from riskuc.commitment.methods import solve_case
from riskuc.commitment.search.run import WarmStart
from riskuc.commitment.search.state import Budget
from riskuc.risk.supply import reach_mw
from riskuc.studies.operating.describe import describe_periods
from riskuc.system.criteria import Conditions, Limits
from tests.support.fleets import searched
from tests.support.full_model import optimum
from tests.support.full_model.network import firm_mw, shares
from tests.support.full_model.shedding import lost_states, shedder
from tests.support.full_model.states import is_firm
from tests.support.network_cases import any_schedule, network_case
from tests.support.network_comparisons import optimum_fault

_STEP_MW, _SECONDS = 0.3, 120


def compare_prices(seed):
    """At each bus where the cost is straight for two steps up and one down, under the same commitment."""
    case = network_case(seed).stretch(0, 1).with_clearance(0)
    outcome = searched(case, gap=1e-7, seconds=_SECONDS, prices=True)
    if outcome.status != "optimal":
        return
    load_mw = case.load_mw[0] * np.array(list(shares(case.system).values()))

    def cost(bus, more_mw):
        raised_mw = load_mw + more_mw * (np.arange(len(load_mw)) == bus)
        buses = tuple(b.updated(peak_load_mw=mw) for b, mw in zip(case.system.buses, raised_mw, strict=True))
        return optimum(case.with_system(buses=buses, load_mw=(raised_mw.sum(),)), on=outcome.schedule.on)

    base = cost(0, 0)
    for bus in np.flatnonzero(load_mw):
        costs = [base, cost(bus, _STEP_MW), cost(bus, 2 * _STEP_MW)]
        if None not in costs and np.ptp(slopes := np.diff(costs) / _STEP_MW / case.axis.step_h) < 0.01:
            price = outcome.price_per_mwh[bus, 0]
            if abs(price - slopes[0]) < 0.05:
                yield "equal"
            elif (less := cost(bus, -_STEP_MW)) and abs(
                (base - less) / _STEP_MW / case.axis.step_h - slopes[0]
            ) > 0.01:
                yield "kink"
            else:
                yield f"wrong: bus {bus} at {price}, not {slopes[0]}"


def compare_outages(seed):
    """Each is a loss with that chance, that sheds so much, and less without the limits that are said to bind."""
    case = replace(network_case(seed).stretch(0, 1), conditions=Conditions())
    system, schedule, shed_mw = case.system, any_schedule(case, seed), shedder(case.system)
    firm = [
        mw for r, [mw] in zip(system.renewables, schedule.renewable_mw, strict=True) if is_firm(r, system)
    ]
    if sum(firm) >= case.load_mw[0] or any(u.derated_states for u in system.units):
        return
    counted, _ = firm_mw(system, 0, 0, firm, min)
    lost = list(lost_states(case, 0, reach_mw(case, schedule)[:, 0].tolist(), schedule.renewable_mw[:, 0]))
    for outage in describe_periods(case, schedule)[0].network_outages:
        kept = {x.name for x in system.lines if not x.at(0).status_out} - set(outage.lines)
        names = {x.name for x in system.lines}
        same = [
            s
            for s in lost
            if {x.name for x in s.lines} == kept and set(s.failed) - names == set(outage.units)
        ]
        if not same:
            yield f"wrong: {outage} is no loss"
            continue
        state = max(same, key=lambda each: each.weight)
        capacity_mw = tuple(mw + counted[bus] for bus, mw in state.left.items())
        least_mw = shed_mw(state.lines, capacity_mw, state.load_mw)
        if any(x.shift_deg for x in state.lines):
            yield "shifted" if outage.shed_mw or outage.binding_lines else f"wrong: {outage} names nothing"
            continue
        free = {"rating_mw": None, "emergency_rating_mw": None}
        eased = tuple(x.updated(**free) if x.name in outage.binding_lines else x for x in state.lines)
        if not math.isclose(outage.shortfall_mw, least_mw, abs_tol=1e-4) or not outage.shed_mw:
            yield f"wrong: {outage} sheds {least_mw}"
        elif (
            outage.binding_lines
            and least_mw > 1e-4
            and shed_mw(eased, capacity_mw, state.load_mw) > least_mw - 1e-6
        ):
            yield f"wrong: the lines of {outage} do not bind"
        elif (
            not outage.binding_lines
            and shed_mw(tuple(x.updated(**free) for x in eased), capacity_mw, state.load_mw) < least_mw - 1e-4
        ):
            yield f"wrong: lines bind in {outage}"
        else:
            yield "equal"


def compare_frontier(seed):
    """Each search starts from what the last one left."""
    case, warm = network_case(seed).with_clearance(0), WarmStart()
    for limit in (0.05, 0.004, 0.0005):
        point = replace(case, limits=Limits(max_network_cgrr=case.limits.max_network_cgrr, max_cgrr=limit))
        outcome = solve_case(
            point, "optimal", Budget(1e-6, time.monotonic() + _SECONDS), lambda _: None, warm
        )
        fault = optimum_fault(point, outcome, optimum(point))
        yield f"wrong: {fault} at {limit}" if fault else outcome.status
        if outcome.status == "infeasible":
            return


def compare_least_limit(seed):
    """Where no schedule is safe: the limit that is named, and the risk of the least bad schedule."""
    case = replace(network_case(seed).stretch(0, 1), conditions=Conditions(), line_outages=False)

    def at(limit):
        return optimum(replace(case, limits=Limits(max_network_cgrr=limit)))

    limit = case.limits.max_network_cgrr / 10
    if at(limit) is not None or at(None) is None or any(x.status_out for x in case.system.lines):
        return
    settings = {"max_network_cgrr": limit, "compare": [], "price_risk": False, "time_limit": _SECONDS}
    result = riskuc.solve(case.system, **settings)
    named = re.search(r"least limit that can hold is ([\de.-]*\d)", result.reason or "")
    if result.status != "infeasible" or (named and at(0.998 * float(named[1])) is not None):
        yield f"wrong: {result.status}: {result.reason}"
    [period] = riskuc.solve(case.system, best_effort=True, **settings).periods
    lower = at(0.98 * period.network_cgrr) is not None
    yield f"wrong: {period.network_cgrr} is not the least risk" if lower else "named" if named else "least"
