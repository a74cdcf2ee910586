"""Seeded small cases that mix the features of a working day, as a study has prepared them."""

import random
from itertools import accumulate, pairwise

from riskuc.system.bid import Bid
from riskuc.system.case import Case
from riskuc.system.criteria import Conditions, Limits
from riskuc.system.group_limit import GroupLimit
from riskuc.system.quick_start import QuickStart
from riskuc.system.renewable import Renewable
from riskuc.system.reserve import Reserve
from riskuc.system.storage import Storage
from tests.support.enumeration import DROPS
from tests.support.fleets import in_time, random_grid, random_system

_LIMITS = (
    {"max_cgrr": 0.03},
    {"max_cgrr": 0.012},
    {"max_cgrr": 0.004},
    {"max_ucr": 0.01},
    {"max_ucr": 0.02, "max_cgrr": 0.07},
    {"min_healthy": 0.9},
    {"max_eens_mwh": 0.3},
    {"voll_per_mwh": 600},
    {"voll_per_mwh": 200, "max_cgrr": 0.04},
)


def working_day(seed, longer=None):
    """A case and a method. Those with a risk limit are the smaller, since every state gets a binary.

    A `longer` one has so many periods.
    """
    draw = _Draw(seed)
    method = draw.pick(*["optimal"] * 6, "n-1", "n-1-response")
    risky = method == "optimal" and draw.chance(0.6)
    shocks = draw.pick("", "", "", "load", "wind") if risky else ""
    units, periods = (
        (3, draw.pick(1, 2) if shocks else draw.pick(1, 2, 3)) if risky else (4, draw.pick(1, 3, 4, 5))
    )
    periods = longer or periods
    system = random_system(seed, units, periods, detailed=draw.chance(0.3), load=(0.12, 0.35))
    system = system.model_copy(
        update={"reserve_mw": tuple(0.1 * mw for mw in system.load_mw) * draw.chance(0.2)}
    )
    draw.periods = periods
    if draw.chance(0.5):
        system = in_time(system, seed, series=draw.chance(0.5))
    quick = draw.sample(range(units), draw.pick(0, 1, 1, 1 if risky else 2))
    fleet = [_unit(draw, unit, index in quick) for index, unit in enumerate(system.units)]
    if draw.chance(0.2):
        fleet[-1] = fleet[0].updated(name="twin")
    tables = {
        "units": fleet,
        "renewables": [_renewable(draw, "wind", system)] * (shocks == "wind" or draw.chance(0.25))
        + [_renewable(draw, draw.pick("solar", "solar", "wind"), system).updated(name="farm")]
        * draw.chance(0.3),
        "storage": [_store(draw)] * draw.chance(0.35),
        "bids": [Bid(name="export", max_mw=draw.varying(10, 40), price_per_mwh=draw.varying(5, 25, 60))]
        * draw.chance(0.3),
    }
    network = draw.chance(0.15)
    if network:
        grid = random_grid(seed, periods)
        tables = {table: [r.updated(bus=draw.pick(*"ABCD")) for r in rows] for table, rows in tables.items()}
        tables |= {"buses": grid.buses, "lines": grid.lines}
    system = system.model_copy(update={table: tuple(rows) for table, rows in tables.items()})
    standby = QuickStart(
        name="standby",
        bus="A",
        p_max_mw=draw.pick(20, 60),
        lead_time_min=10,
        unavailability=draw.pick(0, 0.1),
    )
    rules = {
        "reserves": tuple(_reserve(draw, system, n) for n in range(draw.pick(0, 0, 1, 2, 3))),
        "group_limits": tuple(_group_limit(draw, system, n) for n in range(draw.pick(0, 1, 1, 2))),
        "standby": (standby,) * (risky and draw.chance(0.2)),
    }
    conditions = Conditions(
        lead_time_min=draw.pick(60, 60, 30, 120),
        load_sigma=0.05 * (shocks == "load"),
        wind_drop=DROPS if shocks == "wind" else None,
    )
    limits = Limits(**draw.pick(*_LIMITS) if risky else {})
    case = Case(system.model_copy(update=rules), conditions, limits, network, network and draw.chance(0.3))
    return case if shocks or periods > 1 else _with_more_sources(draw, case), method


def _with_more_sources(draw, case):
    """One period has room for enough states to need the cuts on pairs of outages."""
    stores = [_store(draw).updated(name=name, bus="B") for name in ("dam", "battery")[: draw.pick(0, 1, 2)]]
    unit = _unit(draw, random_system(draw.randrange(10**6), 2, 1).units[0], quick=draw.chance(0.5))
    return case.with_system(
        units=(*case.system.units, unit.updated(name="spare", bus="C")),
        storage=(*case.system.storage, *stores)[:2],
        load_mw=(case.system.load_mw[0] * draw.pick(1, 1.5, 2),),
    )


class _Draw(random.Random):
    periods = 1

    def pick(self, *options):
        return self.choice(options)

    def chance(self, probability):
        return self.random() < probability

    def varying(self, *options):
        return tuple(self.choices(options, k=self.periods)) if self.chance(0.3) else self.choice(options)

    def stretch(self):
        first, last = sorted(self.choices(range(self.periods), k=2))
        return tuple(float(first <= t <= last) for t in range(self.periods))

    def curve(self, top_mw, at_zero, *slopes):
        corners = [0, *sorted(self.sample([0.25, 0.4, 0.6, 0.8], 2)), 1]
        rises = [self.choice(slopes) * (b - a) * top_mw for a, b in pairwise(corners)]
        return tuple(zip([c * top_mw for c in corners], accumulate(rises, initial=at_zero), strict=True))


def _unit(draw, unit, quick):
    fields = {
        "group": draw.pick(None, "plant"),
        "shutdown_cost": draw.varying(0, 0, 150),
        "emissions_t_per_mwh": draw.varying(0, 0.4, 1),
        "inertia_mws": draw.varying(0, 200, 500),
        "ramps_bind_starts": draw.chance(0.7),
        "must_run": draw.chance(0.05),
    }
    if draw.chance(0.25):
        fields[draw.pick("status_on", "status_off", "status_out", "status_out")] = draw.stretch()
    if draw.chance(0.25):
        fields |= {"cost_fixed": 0, "cost_linear": 0, "cost_curve": draw.curve(unit.p_max_mw, 90, 8, 20, 35)}
    elif not unit.cost_curve and draw.chance(0.1):
        fields["cost_quadratic"] = 0.02
    if draw.chance(0.35):
        fields |= {"fuel_curve": draw.curve(unit.p_max_mw, 20, 1, 2, 3), "fuel_price": draw.varying(0, 2, 5)}
    if draw.chance(0.1):
        fields["derated_states"] = ((0.4 * unit.p_max_mw, 150.0),)
    if quick:
        fields["start_time_min"] = draw.varying(0, 4, 4, 10, 20, 90)
        fields["start_failure_probability"] = draw.varying(0, 0.02, 0.1)
    return unit.updated(**fields)


def _renewable(draw, kind, system):
    max_mw = [draw.pick(0, 20, 45, mw, mw + 20) for mw in system.load_mw]
    return Renewable(
        name=kind,
        kind=kind,
        max_mw=max_mw,
        min_mw=[0.2 * mw for mw in max_mw] * draw.chance(0.2),
        cost_linear=draw.varying(0, 0, -5, 22),
        failure_rate_per_yr=draw.varying(50, 200) if draw.chance(0.35) else None,
        ramp_mw_per_min=draw.varying(0, 1, 5) if draw.chance(0.4) else None,
    )


def _store(draw):
    return Storage(
        name="store",
        power_mw=draw.varying(15, 40),
        energy_mwh=draw.varying(40, 60),
        charge_mw=draw.pick(None, None, 0),
        initial_mwh=draw.pick(10, 20, 40),
        final_mwh=draw.pick(None, 0, 0),
        min_mwh=draw.varying(0, 0, 8, 12),
        inflow_mw=draw.varying(0, 0, 10, 30),
        loss_per_h=draw.varying(0, 0, 0.05),
        charge_efficiency=draw.pick(1, 0.9),
        discharge_efficiency=draw.pick(1, 0.8),
        charge_cost=draw.varying(0, 0, 3, -4),
        discharge_cost=draw.varying(0, 6),
        failure_rate_per_yr=draw.pick(0, 60),
    )


def _members(draw, system, others):
    names = [r.name for r in (*system.units, *others)] + ["plant"] * any(u.group for u in system.units)
    return draw.sample(names, draw.pick(0, 1, 2, 2, 3))


def _reserve(draw, system, number):
    up, price = draw.chance(0.7), draw.varying(4, 30, 300) if draw.chance(0.6) else None
    ramping = [r for r in system.renewables if r.ramp_mw_per_min is not None]
    return Reserve(
        name=f"product {number}",
        direction="up" if up else "down",
        time_min=draw.varying(2, 5, 10, 30),
        requirement_mw=draw.varying(*((0, 4, 9) if price is None else (10, 25, 70))),
        members=_members(draw, system, [*system.storage, *ramping]),
        spinning=not up or draw.chance(0.5),
        shares_ramp=up and draw.chance(0.25),
        shortfall_price=price,
    )


def _group_limit(draw, system, number):
    quantity = draw.pick(
        "energy_mwh", "fuel", "emissions_t", "starts", "output_mw", "units_on", "inertia_mws"
    )
    others = system.scheduled[len(system.units) :] if quantity in ("energy_mwh", "output_mw") else ()
    within = draw.stretch() if draw.chance(0.5) else (1.0,) * system.periods
    hours, load_mw = sum(within) * system.time.step_h, max(system.load_mw)
    # A budget must also hold the reserve of a lead time.
    mwh = load_mw * hours
    low, high = {
        "energy_mwh": (0.3 * mwh, draw.pick(0.5, 1) * mwh + draw.pick(0, 1) * load_mw),
        "fuel": (0.6 * mwh, draw.pick(0.7, 2) * mwh + draw.pick(0, 2) * load_mw),
        "emissions_t": (0.1 * mwh, draw.pick(0.3, 0.6) * mwh + draw.pick(0, 0.5) * load_mw),
        "starts": (1, draw.pick(1, 1, 2)),
        "output_mw": (0.3 * min(system.load_mw), draw.pick(0.5, 1.1, 1.6) * load_mw),
        "units_on": (draw.pick(1, 2), draw.pick(2, 2, 3)),
        "inertia_mws": (200, draw.pick(400, 700)),
    }[quantity]
    sides = draw.pick({"max": high}, {"max": high}, {"max": high}, {"min": low}, {"min": low, "max": high})
    limit = GroupLimit(
        name=f"limit {number}", quantity=quantity, members=_members(draw, system, others), **sides
    )
    spent = limit.is_budget * draw.pick(0, 0, 1)
    return limit.updated(within=within, used_before=spent, hours=hours + draw.pick(0, 0, 0, 5))
