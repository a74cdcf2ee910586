"""Seeded small networks under a limit on the network CGRR, and schedules for them. Round numbers make ties."""

import random

import numpy as np

from riskuc.system.bid import Bid
from riskuc.system.case import Case
from riskuc.system.common_mode import CommonMode
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.network import Bus, Line
from riskuc.system.renewable import Renewable
from riskuc.system.schedule import Schedule
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.time import Timing
from riskuc.system.unit import Unit
from tests.support.enumeration import DROPS

_MOST_STATES = 200


def network_case(seed):
    draw = random.Random(seed)
    pick, buses = draw.choice, "ABCDE"[: draw.choice((2, 3, 3, 4, 4, 5))]

    def chance(probability):
        return draw.random() < probability

    sigma, windy, periods = 0.05 * chance(0.15), chance(0.15), pick((1, 1, 1, 2, 2, 3))
    states = periods * (7 if sigma else 1) * (3 if windy else 1)

    def rate(probability=1.0):
        """A year's, while the states are few enough for a binary each."""
        nonlocal states
        if 2 * states > _MOST_STATES or not chance(probability):
            return 0
        states *= 2
        return 8760 * pick((0.001, 0.002, 0.005, 0.01, 0.01, 0.03, draw.uniform(0.001, 0.03)))

    load_mw = [pick((40, 60, 80, 100, 120)) for _ in range(periods)]
    ends = [(pick(buses[:k]), buses[k]) for k in range(1, len(buses))]
    ends += [draw.sample(buses, 2) for _ in range(pick((0, 1, 2, 2, 3)))]
    draw.shuffle(ends)
    lines = []
    for number, (start, end) in enumerate(ends):
        rating_mw = pick((None, 10, 20, 30, 40, 40, 60, 60, 80, draw.uniform(15, 70)))
        fields = {"rating_mw": rating_mw, "reactance_pu": pick((0.1, 0.1, 0.05, 0.3))}
        fields["emergency_rating_mw"] = rating_mw and pick((None, None, rating_mw + 10, 1.5 * rating_mw))
        fields["failure_rate_per_yr"] = rate(0.8) if number < 3 else None
        if chance(0.08):
            fields["shift_deg"] = pick((-3, -1, 2))
        if chance(0.06):
            fields["status_out"] = tuple(float(chance(0.5)) for _ in load_mw)
        lines.append(Line(name=f"L{number}", from_bus=start, to_bus=end, **fields))
    tables = {"lines": lines, "units": [], "renewables": []}
    names = [f"G{number}" for number in range(pick((3, 4, 4, 5)))]
    if chance(0.25):
        members = draw.sample(names + [line.name for line in lines] * pick((0, 1, 1)), pick((2, 2, 3)))
        tables["common_modes"] = [CommonMode(name="mode", members=members, failure_rate_per_yr=rate())]
    for kind in ["wind"] * windy + [pick(("solar", "wind")) for _ in range(pick((0, 0, 0, 1, 1, 2)))]:
        # Under drops, the CGRR takes one of several farms twice if it also fails.
        fails = chance(0.3) and not (windy and (kind == "wind" and tables["renewables"]))
        if windy and tables["renewables"] and tables["renewables"][0].failure_rate_per_yr:
            kind = "solar"
        farm = Renewable(
            name=f"R{len(tables['renewables'])}",
            kind=kind,
            bus=pick(buses),
            max_mw=[pick((0, 20, 20, 45, 45, mw, mw + 20)) for mw in load_mw],
            cost_linear=pick((0, 0, 22)),
            failure_rate_per_yr=rate() if fails else None,
            ramp_mw_per_min=pick((None, None, None, 1, 5)),
        )
        tables["renewables"].append(farm)
    if chance(0.25):
        sizes = {"power_mw": pick((15, 40)), "energy_mwh": 60, "initial_mwh": pick((10, 40))}
        rest = {"final_mwh": pick((None, 0)), "discharge_efficiency": pick((1, 0.8))}
        tables["storage"] = [
            Storage(name="S", bus=pick(buses), failure_rate_per_yr=rate(0.4), **sizes, **rest)
        ]
    if chance(0.15):
        tables["bids"] = [Bid(name="bid", bus=pick(buses), max_mw=20, price_per_mwh=pick((15, 60)))]
    for number, name in enumerate(names):
        size_mw = pick((40, 60, 80, 100, 150))
        unit = Unit(
            name=name,
            bus=buses[-1 - number % len(buses)] if chance(0.7) else pick(buses),
            p_max_mw=size_mw,
            p_min_mw=pick((0, 0, 5, 10, 20)),
            failure_rate_per_yr=rate(0.9),
            ramp_mw_per_min=pick((1, 2, 4, 6, 20)),
            cost_fixed=pick((20, 100, 300, 500)) + number,
            cost_linear=pick((10, 20, 30)),
            start_cost=pick((0, 200)),
            min_up_h=pick((1, 1, 2)),
        )
        if derating := rate(0.12):
            unit = unit.updated(derated_states=((0.5 * size_mw, derating),))
        if chance(0.15):
            unit = unit.updated(start_time_min=pick((0, 4, 20)), start_failure_probability=rate(0.6) / 8760)
        twin = tables["units"] and chance(0.1) and not (last := tables["units"][-1]).failure_rate_per_yr
        tables["units"].append(last.updated(name=name, bus=unit.bus) if twin else unit)
    peaks_mw = [pick((10, 20)), *(pick((0, 10, 10, 20, 30)) for _ in buses[1:])]
    system = System(
        buses=[Bus(name=name, peak_load_mw=mw) for name, mw in zip(buses, peaks_mw, strict=True)],
        load_mw=load_mw,
        time=Timing(step_min=pick((60, 60, 30))),
        **tables,
    )
    conditions = Conditions(
        load_sigma=sigma, wind_drop=DROPS if windy else None, clearance_mw=pick((0, 0, 0, 0, 3))
    )
    limits = {"max_network_cgrr": pick((2e-4, 0.001, 0.002, 0.004, 0.007, 0.01, 0.013, 0.025, 0.05))}
    if chance(0.2) and not conditions.clearance_mw:
        limits |= pick(
            ({"max_cgrr": 0.003}, {"max_ucr": 0.001}, {"max_eens_mwh": 0.1}, {"voll_per_mwh": 600})
        )
    return Case(system, conditions, Limits(**limits), True, chance(0.1))


def any_schedule(case, seed):
    """It keeps no rule but each resource's own limits."""
    random = np.random.default_rng(seed)

    def up_to(top_mw):
        return top_mw * random.choice([0, 0.5, 1, 1], top_mw.shape)

    on = random.random(case.p_max_mw.shape) < 0.75
    return Schedule(
        on,
        np.maximum(up_to(case.p_max_mw) / 2, case.p_min_mw) * on,
        up_to(case.renewable_max_mw),
        np.zeros_like(case.of_stores("power_mw")),
        bid_mw=np.zeros((len(case.system.bids), case.periods)),
    )
