"""Small fleets, and their adequacy by listing every state."""

from itertools import product
from math import prod

from hypothesis import strategies as st

from riskuc.outages.model import outages_of
from riskuc.studies.adequacy.settings import AdequacyStudy
from riskuc.studies.core.registry import run_study
from riskuc.system.unit import Unit

# MW, count, forced outage rate, hours to repair
RBTS = [
    (5, 2, 0.01, 45),
    (10, 1, 0.02, 45),
    (20, 4, 0.015, 55),
    (20, 1, 0.025, 45),
    (40, 1, 0.02, 60),
    (40, 2, 0.03, 45),
]


def rbts_units():
    rows = [(mw, rate, repair_h) for mw, count, rate, repair_h in RBTS for _ in range(count)]
    return [
        Unit(
            name=f"G{index}",
            p_max_mw=mw,
            repair_h=repair_h,
            failure_rate_per_yr=8760 / repair_h * q / (1 - q),
        )
        for index, (mw, q, repair_h) in enumerate(rows)
    ]


@st.composite
def fleets(draw, most=5):
    units = []
    for index in range(draw(st.integers(1, most))):
        mw = draw(st.sampled_from([0.1, 0.2, 0.3, 4.5, 10, 12.25, 20, 40]))
        units.append(
            Unit(
                name=f"G{index}",
                p_max_mw=mw,
                failure_rate_per_yr=draw(st.sampled_from([0, 2, 10, 500])),
                repair_h=draw(st.sampled_from([5, 45, 150])),
                derated_states=draw(st.sampled_from([(), (), ((mw / 2, 7),), ((mw / 4, 3), (mw / 2, 90))])),
            )
        )
    return units


def components(units):
    return [outages_of(unit).long_run(unit.name) for unit in units]


def unit_states(unit):
    """(MW, probability, [(MW moved to, rate an hour)]) for each state of the unit's Markov chain."""
    falls = [(mw, rate / 8760) for mw, rate in (*unit.derated_states, (0, unit.failure_rate_per_yr)) if rate]
    full = 1 / (1 + sum(rate * unit.repair_h for _, rate in falls))
    repair = [(unit.p_max_mw, 1 / unit.repair_h)]
    return [(unit.p_max_mw, full, falls), *((mw, full * rate * unit.repair_h, repair) for mw, rate in falls)]


def system_states(units):
    for states in product(*map(unit_states, units)):
        yield sum(state[0] for state in states), prod(state[1] for state in states), states


def enumerated(units, load_mw):
    """LOLP, expected shortfall, and the rate an hour of moves from enough capacity to too little."""
    lolp = shortfall_mw = frequency = 0.0
    for capacity_mw, probability, states in system_states(units):
        if round(capacity_mw - load_mw, 9) < 0:
            lolp += probability
            shortfall_mw += probability * (load_mw - capacity_mw)
            continue
        for mw, _, moves in states:
            frequency += probability * sum(
                r for to, r in moves if round(capacity_mw - mw + to - load_mw, 9) < 0
            )
    return lolp, shortfall_mw, frequency


def adequacy(system, **settings):
    return run_study(AdequacyStudy(system=system, **settings))
