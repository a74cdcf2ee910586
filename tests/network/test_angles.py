"""Phase shifts, angle limits, ties and islands, against a program that has every angle and flow as a variable."""

import highspy
import numpy as np
import pytest

import riskuc
from riskuc.commitment.verify.schedule import violations
from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import States
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule
from tests.support.networks import line, network, simulate, unit
from tests.support.tables import refusal


def drawn(seed, periods=1):
    """Five buses with a unit each. No two ties can form a loop."""
    rng = np.random.default_rng(seed)
    lines = []
    for number in range(rng.integers(3, 8)):
        start, end = rng.choice(5, 2, replace=False) if number > 1 else (number, number + 1)
        reactance_pu = 0 if number < 2 and rng.random() < 0.3 else rng.choice([0.1, 0.17, 0.31, 0.4, -0.023])
        shift_deg = (rng.uniform(-2, 2, periods) * (rng.random() < 0.3)).tolist()
        more = {"name": f"L{number}", "shift_deg": shift_deg, "emergency_rating_mw": rng.choice([None, 70])}
        if reactance_pu:
            more |= {"angle_min_deg": rng.choice([None, -3, -6]), "angle_max_deg": rng.choice([None, 2, 5])}
        lines.append(line(str(start), str(end), rng.choice([None, 25, 45]), reactance_pu, **more))
    units = [unit(f"G{bus}", 90, str(bus), cost_linear=rng.uniform(5, 60)) for bus in range(5)]
    loads = {str(bus): rng.uniform(5, 50) for bus in range(5)}
    return network(loads, units, lines, load_mw=[sum(loads.values())] * periods)


def optimum(lines, load_mw, capacity_mw, price, outages=(), shed_price=None):
    """The least cost, or None. Each of `outages` is survived with the same injections."""
    h = highspy.Highs()
    h.silent()
    output = [h.addVariable(0, mw, cost) for mw, cost in zip(capacity_mw, price, strict=True)]
    shed = [h.addVariable(0, mw if shed_price else 0, shed_price or 0) for mw in load_mw]
    for out in (None, *outages):
        angle_deg = [h.addVariable(-np.inf, np.inf) for _ in load_mw]
        net = [output[bus] + shed[bus] for bus in range(len(load_mw))]
        for each in (each for each in lines if each is not out):
            start, end = int(each.from_bus), int(each.to_bus)
            rating_mw = (out and each.emergency_rating_mw) or each.rating_mw or np.inf
            flow = h.addVariable(-rating_mw, rating_mw)
            across = h.addVariable(each.angle_min_deg or -np.inf, each.angle_max_deg or np.inf)
            h.addConstr(across == angle_deg[start] - angle_deg[end])
            h.addConstr(across - each.reactance_pu * 1.8 / np.pi * flow == each.shift_deg)
            net[start], net[end] = net[start] - flow, net[end] + flow
        for supply, mw in zip(net, load_mw, strict=True):
            h.addConstr(supply == mw)
    h.run()
    return h.getObjectiveValue() if h.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def pieces(lines):
    joined = np.eye(5)
    for each in lines:
        joined[int(each.from_bus), int(each.to_bus)] = joined[int(each.to_bus), int(each.from_bus)] = 1
    return len(np.unique(np.linalg.matrix_power(joined, 4) > 0, axis=0))


@pytest.mark.parametrize("seed", range(24))
def test_cost_and_prices_are_those_of_the_full_program(seed):
    system, survives = drawn(seed, periods=2), bool(seed % 2)
    load_mw = np.array([bus.peak_load_mw for bus in system.buses])

    def cost(period, more_mw=0.0):
        lines = [each.at(period) for each in system.lines]
        outages = [x for x in lines if survives and pieces([y for y in lines if y is not x]) == pieces(lines)]
        return optimum(lines, load_mw + more_mw, [90] * 5, [u.cost_linear for u in system.units], outages)

    result = riskuc.solve(system, network=True, line_outages=survives, compare=(), workers=1, gap=1e-9)
    if None in (costs := [cost(0), cost(1)]):
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost, result.violations) == ("optimal", pytest.approx(sum(costs)), ())
    for bus, more_mw in enumerate(1e-3 * np.eye(5)):
        price = (cost(1, more_mw) - costs[1]) / 1e-3
        assert result.periods[1].bus_price_per_mwh[str(bus)] == pytest.approx(price, abs=1e-3)


@pytest.mark.parametrize("seed", range(24))
def test_shedding_is_the_least_that_the_full_program_finds(seed):
    system, rng = drawn(seed), np.random.default_rng(seed)
    grid, out = Grid.of(system), tuple(np.flatnonzero(rng.random(len(system.lines)) < 0.2).tolist())
    lines = [each for number, each in enumerate(system.lines) if number not in out]
    states = States(rng.choice([0.0, 40, 150], (6, 5)), rng.uniform(0, 40, (6, 5)))
    evaluator = DcShedding(grid, grid.rating_mw, Policy.proportional(5))
    shed_mw = evaluator.shed(out, states).shed_mw.sum(axis=1)
    for found_mw, capacity_mw, load_mw in zip(shed_mw, states.capacity_mw, states.load_mw, strict=True):
        least_mw = optimum(lines, load_mw, capacity_mw, [0] * 5, shed_price=1)
        if least_mw is None:
            neutral = [each.updated(shift_deg=0.0) for each in lines]
            least_mw = optimum(neutral, load_mw, capacity_mw, [0] * 5, shed_price=1)
        assert found_mw == pytest.approx(least_mw, abs=1e-5)
        safe_mw = evaluator.screen(out, load_mw[None] / load_mw.sum())(capacity_mw[None])[0]
        assert safe_mw < load_mw.sum() or found_mw == 0


APART = network(
    {"a": 0, "b": 60, "c": 20, "empty": 0},
    [unit("A", 100, "a", cost_linear=10), unit("B", 100, "b", cost_linear=30), unit("C", 15, "c")],
    [line("a", "b", angle_max_deg=2)],
    load_mw=[80],
)


def test_verification_names_islands_and_angles():
    output_mw, nothing = np.array([[65.0], [0], [15]]), np.zeros((0, 1))
    found = " ".join(
        violations(Case(APART, network=True), Schedule(output_mw > 0, output_mw, nothing, nothing))
    )
    assert "the island of bus c: gives 5 MW less than its load" in found
    assert "line a-b: has an angle of 3.437747 degrees, above its limit of 2" in found


@pytest.mark.parametrize(("rating", "short_mw"), [("continuous", 65 - 2000 * np.pi / 180), ("none", 5)])
def test_a_simulation_sheds_in_each_island_and_holds_angles_with_ratings(rating, short_mw):
    schedule = {"periods": [{"output_mw": {"A": 65, "C": 15}}]}
    result = simulate(APART, schedule=schedule, rating=rating, trials=10)
    assert result.system["eens_mwh"].mean == pytest.approx(short_mw)
    assert "in 3 islands" in " ".join(result.notices)


def test_reactances_that_cancel_after_an_outage_are_named():
    lines = [line("a", "b", None, x, name=name) for name, x in (("P", 0.2), ("N", -0.2), ("K", 0.3))]
    system = network({"a": 0, "b": 9}, [unit("G", 20, "a")], lines, load_mw=[9])
    assert riskuc.solve(system, network=True, compare=(), workers=1).status == "optimal"
    assert "of P, N cancel while K is out" in refusal(riskuc.solve, system, network=True, line_outages=True)
