"""The network CGRR of given supplies, by one shedding program for every state."""

import math
from functools import cache

import highspy

from tests.support.full_model.network import firm_mw, leaving_mw, network_states, shares
from tests.support.full_model.states import is_firm

_A_LITTLE_MW, _TIE_MW = 1e-4, 1e-6


def shedder(system):
    """A function of the lines in service, the capacity by bus, and the load; inf where no flows meet the limits."""

    @cache
    def program(lines):
        h = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            h.setOptionValue(name, value)
        # A loop flow that only more load would relieve costs none.
        columns, more = {}, h.addVariable()
        for bus, leaving in leaving_mw(h, system, lines, True).items():
            columns[bus] = made, served = h.addVariable(), h.addVariable(obj=-1)
            h.addConstr(made - leaving == served + shares(system)[bus] * more)
        return h, columns

    @cache
    def shed_mw(lines, capacity_mw, load_mw):
        h, columns = program(lines)
        for (made, served), mw, share in zip(
            columns.values(), capacity_mw, shares(system).values(), strict=True
        ):
            h.changeColBounds(made.index, 0, mw)
            h.changeColBounds(served.index, 0, share * load_mw)
        h.run()
        solved = h.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return load_mw + h.getObjectiveValue() if solved else math.inf

    return shed_mw


def lost_states(case, t, supply_mw, renewable_mw):
    system, shed_mw = case.system, shedder(case.system)
    firm = [mw for r, mw in zip(system.renewables, renewable_mw, strict=True) if is_firm(r, system)]
    alone = sum(firm) >= system.load_mw[t] - _TIE_MW
    for state in network_states(case, t, supply_mw, min):
        counted, available = firm_mw(system, t, state.drop, firm, min)
        capacity_mw = tuple(mw + (available if alone else counted)[bus] for bus, mw in state.left.items())
        short = sum(state.left.values()) + sum(counted.values()) <= state.load_mw + _TIE_MW
        if (short and not (alone and sum(available.values()) >= state.load_mw - _TIE_MW)) or shed_mw(
            state.lines, capacity_mw, state.load_mw + _A_LITTLE_MW * (not alone)
        ) > _TIE_MW:
            yield state


def network_risks(case, supply_mw, renewable_mw):
    """For each period. Both tables have a column for each."""
    return [
        math.fsum(
            s.weight for s in lost_states(case, t, supply_mw[:, t].tolist(), renewable_mw[:, t].tolist())
        )
        for t in range(case.periods)
    ]
