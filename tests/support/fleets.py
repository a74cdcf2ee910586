"""Seeded random systems for the optimiser, and a short way to solve one."""

import math
import time

import numpy as np

from riskuc.commitment.methods import search_case, solve_case
from riskuc.commitment.search.state import Budget
from riskuc.system.case import Case
from riskuc.system.criteria import Limits
from riskuc.system.network import Bus, Line
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit


def solved(case, method="optimal", gap=1e-6, seconds=60, **budget):
    return solve_case(case, method, Budget(gap, time.monotonic() + seconds, **budget))


def searched(case, method="optimal", gap=1e-6, seconds=20, **budget):
    """The same, with no reason sought where there is no schedule."""
    return search_case(case, method, Budget(gap, time.monotonic() + seconds, **budget), lambda _: None)


def random_unit(random, name, detailed):
    """Sizes come in steps of 10 MW, so that ties are common. `detailed` adds all that pglib-uc can say."""

    def pick(*options):
        return options[random.integers(len(options))]

    size = 10 * int(random.integers(3, 13))
    least = pick(0, 0.2, 0.3) * size
    fields = {
        "name": name,
        "p_max_mw": size,
        "p_min_mw": least,
        "failure_rate_per_yr": float(random.uniform(20, 250)),
        "ramp_mw_per_min": pick(0, 2, 4, 6, 12),
        "cost_fixed": float(random.uniform(10, 200)),
        "cost_linear": float(random.uniform(5, 40)),
        "start_cost": pick(0, 100, 400),
        "min_up_h": pick(1, 1, 2, 3),
        "min_down_h": pick(1, 1, 2, 3),
        "initial_h": pick(None, 1, 5, -2, -5),
    }
    if detailed:
        edges = np.linspace(least, size, 4)
        slopes = np.sort(random.uniform(5, 40, 3))
        costs = fields["cost_fixed"] + np.append(0, np.cumsum(slopes * np.diff(edges)))
        down_h, history = fields["min_down_h"], pick(1, 2, 6, -1, -3, -6)
        fields |= {
            "cost_fixed": 0,
            "cost_linear": 0,
            "cost_curve": list(zip(edges.tolist(), costs.tolist(), strict=True)),
            "start_cost": 0,
            "start_costs": [(down_h, 30), (down_h + 1, 120), (down_h + 3, 300)],
            "min_up_h": pick(1, 2, 3, 5),
            "ramp_up_mw_per_h": pick(0.3, 0.5, 1) * size,
            "ramp_down_mw_per_h": pick(0.3, 0.5, 1) * size,
            "startup_limit_mw": least + pick(0, 0.1, 0.3) * size,
            "shutdown_limit_mw": least + pick(0, 0.1, 0.3) * size,
            "initial_h": history,
            "initial_mw": least + pick(0, 0.3, 0.5) * size if history > 0 else 0,
        }
    return Unit(**fields)


def random_system(seed, units, hours, detailed=False, load=(0.3, 0.55), **fields):
    random = np.random.default_rng(seed)
    fleet = [random_unit(random, f"G{index}", detailed) for index in range(units)]
    if random.random() < 0.5:
        fleet[-1] = fleet[0].model_copy(update={"name": "twin"})
    capacity_mw = sum(unit.p_max_mw for unit in fleet)
    load_mw = (10 * np.rint(random.uniform(*load, hours) * capacity_mw / 10)).tolist()
    if detailed:
        fields = {"reserve_mw": [0.05 * mw for mw in load_mw]} | fields
    return System(units=fleet, load_mw=load_mw, **fields)


def in_time(system, seed, series=True):
    """The system at a drawn step, with times that are fractions of an hour, and numbers that vary."""
    random = np.random.default_rng(seed)
    step_min = int(random.choice([5, 15, 20, 30, 60]))

    def hours(periods):
        """So many periods, or some minutes less."""
        return math.copysign(abs(periods) * step_min - random.integers(step_min), periods) / 60

    def varied(record, **factors):
        drawn = {
            name: tuple((value * random.choice(options, system.periods)).tolist())
            for name, options in factors.items()
            if series and (value := getattr(record, name)) and random.random() < 0.4
        }
        return record.updated(**drawn)

    def unit_in_time(unit):
        unit = unit.updated(
            initial_h=unit.initial_h and hours(unit.initial_h),
            start_costs=tuple((hours(lag), cost) for lag, cost in unit.start_costs),
            **{
                name: tuple(map(hours, random.integers(1, 5, system.periods)))
                if series and random.random() < 0.3
                else hours(getattr(unit, name))
                for name in ("min_up_h", "min_down_h")
            },
        )
        for name in ("ramp_up_mw_per_h", "ramp_down_mw_per_h"):
            unit = unit.scaled(name, float(random.choice([0.6, 1])) * 60 / step_min)
        free = ("cost_fixed", "cost_linear", "cost_quadratic", "start_cost", "failure_rate_per_yr")
        ramps = ("ramp_mw_per_min", "ramp_up_mw_per_h", "ramp_down_mw_per_h")
        return varied(
            unit.updated(cost_curve=_from_zero(unit.cost_curve)),
            p_max_mw=[0.5, 0.8, 1, 1],
            p_min_mw=[0, 0.5, 1],
            startup_limit_mw=[1, 1.5],
            shutdown_limit_mw=[1, 1.5],
            **dict.fromkeys(free + ramps, (0.5, 1, 2)),
        )

    up, down = (1, 1.5), (0.7, 1)
    stores = [
        varied(s, power_mw=(0, 1, 2), energy_mwh=down, charge_efficiency=down, discharge_efficiency=down)
        for s in system.storage
    ]
    lines = [varied(x, reactance_pu=(0.3, 1, 3), rating_mw=up, emergency_rating_mw=up) for x in system.lines]
    tables = {
        "units": tuple(map(unit_in_time, system.units)),
        "storage": tuple(stores),
        "lines": tuple(lines),
    }
    return system.model_copy(update=tables | {"time": Timing(step_min=step_min)})


def _from_zero(curve):
    """The curve, with its first segment drawn out to 0 MW."""
    if not curve:
        return curve
    (mw, cost), (next_mw, next_cost) = curve[:2]
    return ((0, cost - mw * (next_cost - cost) / (next_mw - mw)), *curve[1:])


def random_grid(seed, hours=4):
    """Four buses on a ring with a chord, with a store and curtailable sun."""
    random = np.random.default_rng(seed)
    system = random_system(seed, units=5, hours=hours)
    names = list("ABCD")
    ratings_mw = (random.uniform(0.15, 0.4, 5) * max(system.load_mw)).tolist()
    lines = [
        Line(
            name=a + b,
            from_bus=a,
            to_bus=b,
            reactance_pu=random.uniform(0.05, 0.3),
            rating_mw=mw,
            emergency_rating_mw=1.6 * mw,
        )
        for (a, b), mw in zip(("AB", "BC", "CD", "DA", "AC"), ratings_mw, strict=True)
    ]
    store = Storage(
        name="battery",
        bus="C",
        power_mw=25,
        energy_mwh=50,
        initial_mwh=20,
        failure_rate_per_yr=100,
        charge_efficiency=0.9,
        discharge_efficiency=0.85,
    )
    return System(
        units=[unit.model_copy(update={"bus": names[index % 4]}) for index, unit in enumerate(system.units)],
        load_mw=system.load_mw,
        buses=[Bus(name=name, peak_load_mw=random.uniform(5, 50)) for name in names],
        lines=lines,
        storage=[store],
        renewables=[Renewable(name="sun", bus="D", max_mw=random.uniform(0, 30, hours).tolist())],
    )


def strained_case(seed, hours=4):
    """A case and a method that often have no schedule, for one of many reasons."""
    random, kind = np.random.default_rng([seed, 1]), seed % 6
    system = random_system(seed, 4, hours, detailed=kind in (0, 1), load=(0.05, 0.8 if kind < 3 else 0.6))
    if kind in (1, 2):
        first_mwh, last_mwh = random.choice([0, 20, 60], 2).tolist()
        store = Storage(
            name="battery",
            power_mw=int(random.choice([10, 30])),
            energy_mwh=60,
            initial_mwh=first_mwh,
            final_mwh=last_mwh,
            charge_efficiency=0.9,
            failure_rate_per_yr=20,
        )
        first = system.units[0].updated(must_run=bool(random.random() < 0.3))
        system = system.model_copy(update={"storage": (store,), "units": (first, *system.units[1:])})
    if kind == 5:
        system = random_grid(seed, hours)
        system = system.model_copy(update={"lines": tuple(x.scaled("rating_mw", 0.6) for x in system.lines)})
    if random.random() < 0.5:
        system = in_time(system, seed)
    limits = Limits(**{str(random.choice(["max_cgrr", "max_ucr"])): 0.012}) if kind == 3 else Limits()
    method = str(random.choice(["n-1", "n-1-response"])) if kind == 4 else "optimal"
    return Case(system, limits=limits, network=kind == 5, line_outages=seed % 12 == 11), method
