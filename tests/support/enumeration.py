"""Small random cases, and their risks by listing every outage state."""

import itertools
import math

import numpy as np

from riskuc.risk.exposure import exposures
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions
from riskuc.system.renewable import Renewable
from riskuc.system.schedule import Schedule
from riskuc.system.system import System
from riskuc.system.unit import Unit
from riskuc.system.wind_drop import WindDrop, WindDropModel

LOAD_STEPS = dict(zip(range(-3, 4), (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006), strict=True))
DROPS = WindDropModel(
    rows=[WindDrop(drop_fraction=d, probability=p) for d, p in ((0, 0.7), (0.25, 0.2), (1, 0.1))]
)


def schedule_of(output_mw, renewable_mw=(), storage_mw=()):
    """From rows of outputs, with None for off."""
    output_mw = np.array(output_mw, dtype=float).reshape(len(output_mw), -1)
    periods = output_mw.shape[1]
    return Schedule(
        ~np.isnan(output_mw),
        np.nan_to_num(output_mw),
        np.array(renewable_mw, dtype=float).reshape(-1, periods),
        np.array(storage_mw, dtype=float).reshape(-1, periods),
    )


def random_hour(seed, standby=(), **conditions):
    """Up to seven units in steps of 5 MW, so that ties are common; maybe derated, with wind or load error."""
    random = np.random.default_rng(seed)
    units, output_mw = [], []
    for index in range(random.integers(1, 8)):
        size = 5 * int(random.integers(1, 13))
        derated = [(5 * int(random.integers(size // 5)), 150.0)] if random.random() < 0.3 else []
        units.append(
            Unit(
                name=f"G{index}",
                p_max_mw=size,
                failure_rate_per_yr=random.choice([0, 8, 300, 900]),
                ramp_mw_per_min=random.choice([0, 0.5, 2, 10]),
                derated_states=derated,
                postponable_fraction=random.choice([0, 0, 0.4]),
            )
        )
        output_mw.append(5 * int(random.integers(size // 7 + 1)) if random.random() < 0.9 else None)
    wind_mw = [20.0] if random.random() < 0.3 else []
    used_mw = [float(random.choice([10, 20])) for _ in wind_mw]
    system = System(
        units=units,
        load_mw=[sum(mw or 0 for mw in output_mw) + sum(used_mw)],
        renewables=[Renewable(name="wind", kind="wind", max_mw=[mw]) for mw in wind_mw],
        standby=standby,
    )
    drawn = {"load_sigma": random.choice([0, 0, 0.05]), "wind_drop": DROPS if wind_mw else None}
    return Case(system, Conditions(**drawn | conditions)), schedule_of(output_mw, used_mw)


def outcomes(case, schedule, response, minutes=None):
    """(chance, what each committed unit still supplies, how many have lost something, net load)."""
    conditions = case.conditions
    years = (conditions.lead_time_min if minutes is None else minutes) / 60 / 8760
    per_unit = []
    for unit, on, output_mw in zip(
        case.system.units, schedule.on[:, 0], schedule.output_mw[:, 0], strict=True
    ):
        if on:
            reach_mw = output_mw + unit.ramp_mw_per_min * conditions.response_time_min
            full_mw = min(unit.p_max_mw, reach_mw if response else math.inf)
            rates = [(0, unit.failure_rate_per_yr * (1 - unit.postponable_fraction)), *unit.derated_states]
            states = [(rate * years, min(mw, full_mw), mw < full_mw) for mw, rate in rates]
            per_unit.append([(1 - sum(state[0] for state in states), full_mw, False), *states])
    for states in itertools.product(*per_unit):
        chance = math.prod(state[0] for state in states)
        for weight, net_load_mw in _net_loads(case, schedule) if chance else ():
            yield chance * weight, [s[1] for s in states], sum(s[2] for s in states), net_load_mw


def _net_loads(case, schedule):
    conditions, used_mw = case.conditions, schedule.renewable_mw.sum()
    drops = (
        [(row.drop_fraction, row.probability) for row in conditions.wind_drop.rows]
        if conditions.wind_drop
        else [(0, 1)]
    )
    for step, weight in LOAD_STEPS.items() if conditions.load_sigma else [(0, 1)]:
        for drop, chance in drops:
            wind_mw = min(used_mw, (1 - drop) * case.wind_mw[0])
            load_mw = case.load_mw[0] * (1 + step * conditions.load_sigma)
            # Wind that carries the whole load, and has enough for this one too, leaves none to lose.
            spared = used_mw >= case.load_mw[0] and (1 - drop) * case.wind_mw[0] >= load_mw
            yield weight * chance, -math.inf if spared else load_mw - wind_mw


def risk(case, schedule, response, minutes=None, relief_mw=0, below_mw=math.inf):
    return sum(
        chance
        for chance, left_mw, _, load_mw in outcomes(case, schedule, response, minutes)
        if sum(left_mw) + relief_mw <= load_mw + 1e-7 < below_mw
    )


def exposure_of(case, schedule, response):
    """The oracle's own view of the first hour, for comparison."""
    return exposures(case, schedule, "reach" if response else "capacity")[0]
