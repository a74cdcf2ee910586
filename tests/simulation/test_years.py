"""The screened search, against every hour taken one at a time."""

import numpy as np
import pytest

from riskuc.demand.year import Demand
from riskuc.network.states import States
from riskuc.simulation.core.sampler import Block, sample_paths
from riskuc.simulation.core.tally import Shortages
from riskuc.simulation.years.chronology import Chronology
from riskuc.simulation.years.damage import damage_per_kw, yearly_costs
from riskuc.simulation.years.well_being import ranked_lines
from riskuc.simulation.years.years import run_years
from riskuc.studies.long_run import long_run_system
from riskuc.studies.simulate.bulk_model import bulk_model
from riskuc.studies.simulate.settings import SimulateStudy

BLOCK = Block(5, 0, 1)


def stressed(**settings):
    study = SimulateStudy(
        system="rbts", failure_scale=4, peak=195, rating="continuous", **settings
    ).with_inputs()
    return bulk_model(study, long_run_system(study))


def every_hour(model):
    """Unit capacities (hours, units) and failed lines (hours, lines)."""
    paths = sample_paths(model.chains, model.demand.hours, BLOCK)
    states = paths.states[:, paths.start_h.searchsorted(np.arange(model.demand.hours), side="right") - 1]
    unit_mw = np.array([g.level_mw[row] for g, row in zip(model.generators, states, strict=False)])
    return unit_mw.T, states[len(unit_mw) :].T == 0


def shed_unscreened(model, unit_mw, down):
    capacity_mw = unit_mw @ np.eye(6)[[generator.bus for generator in model.generators]]
    states, shed_mw = States(capacity_mw, model.demand.load_mw), np.zeros(capacity_mw.shape)
    evaluator = model.evaluator()
    for pattern in np.unique(down, axis=0):
        rows = (down == pattern).all(axis=1)
        shed_mw[rows] = evaluator.shed(tuple(np.flatnonzero(pattern)), states[rows]).shed_mw
    return shed_mw


def entries(state):
    return np.count_nonzero(np.diff(state.astype(int), prepend=0) == 1)


def test_the_screen_misses_no_hour():
    model = stressed()
    shed_mw, years = shed_unscreened(model, *every_hour(model)), run_years(model, BLOCK)
    assert shed_mw.any(axis=1).sum() == years["hours"][0, -1] > 20
    assert years["energy_mwh"][0, :-1] == pytest.approx(shed_mw.sum(axis=0)[1:])
    assert years["events"][0].tolist() == [*map(entries, shed_mw.T[1:] > 0), entries(shed_mw.any(axis=1))]


def test_marginal_hours_are_those_that_one_more_outage_breaks():
    model = stressed(well_being=True, contingencies="n-1")
    unit_mw, down = every_hour(model)
    at_risk = shed_unscreened(model, unit_mw, down).any(axis=1)
    broken = [shed_unscreened(model, unit_mw * kept, down) for kept in 1 - np.eye(unit_mw.shape[1])]
    broken += [shed_unscreened(model, unit_mw, down | (np.arange(9) == line)) for line in range(8)]
    marginal, years = np.any(broken, axis=(0, 2)) & ~at_risk, run_years(model, BLOCK)
    assert years["marginal_hours"][0, -1] == marginal.sum() > 100
    assert years["marginal_entries"][0, -1] == entries(marginal)
    healthy = ~marginal & ~at_risk
    assert years["healthy_entries"][0, -1] == entries(healthy) - healthy[0]
    selected = run_years(stressed(well_being=True), BLOCK)["marginal_hours"][0, -1]
    assert 0 < selected < marginal.sum()


def test_the_line_to_a_single_circuit_point_is_never_listed():
    assert sorted(ranked_lines(stressed())) == list(range(8))


def test_a_reinforcement_meets_the_same_unit_outages():
    model = stressed()
    fewer_lines = type(model)(**{**vars(model), "line_chains": {}})
    hours = np.arange(0, 8736, 7)
    rates = [Chronology(m, BLOCK).leaving_per_h(hours) for m in (fewer_lines, model)]
    intact = ~every_hour(model)[1][hours].any(axis=1)
    assert np.ptp((rates[1] - rates[0])[intact]) < 1e-12 < np.ptp(rates[0])


def test_the_cost_of_one_event_by_hand():
    cost = np.array([[[1.0, 4, 8], [3, 27, 40]]])
    demand = Demand("sector", np.array([[10.0, 10]]), np.array([[1.0, 1, 1], [0, 1, 3]]), cost)
    shortages = Shortages.of(1, np.zeros(2, int), np.array([1, 2]), np.ones(2), np.array([[2.0], [4]]))
    event, average = yearly_costs(shortages, demand, cost, np.array([0]))
    mixed = (2 * cost[0, 0] + 4 * cost[0, 1]) / 6
    two_hours = np.sqrt(mixed[0] * mixed[1])
    assert event[0] == pytest.approx([1000 * (2 * mixed[0] + 4 * (two_hours - mixed[0]))] * 2)
    fixed = (3 * cost[0, 0] + 4 * cost[0, 1]) / 7
    assert average[0, 0] == pytest.approx(1000 * 3 * np.sqrt(fixed[0] * fixed[1]))
    assert damage_per_kw(fixed, np.array(12.0)) == pytest.approx(2 * fixed[2] - fixed[1])
