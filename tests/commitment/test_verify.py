from dataclasses import replace

import numpy as np
import pytest

from riskuc.commitment.verify.network import Flows
from riskuc.commitment.verify.schedule import schedule_cost, violations
from riskuc.system.case import Case
from riskuc.system.network import Bus, Line
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.enumeration import schedule_of

OFF = None


def one_unit(output_mw, reserve_mw=(), **fields):
    unit = Unit(name="G", p_max_mw=100, p_min_mw=20, **fields)
    system = System(units=[unit], load_mw=[mw or 0 for mw in output_mw], reserve_mw=reserve_mw)
    return Case(system), schedule_of([output_mw])


@pytest.mark.parametrize(
    ("output_mw", "fields", "expected"),
    [
        ([100.1], {}, "hour 1, G: output 100.1 MW is above its maximum of 100 MW"),
        ([50, 19], {}, "hour 2, G: output 19 MW is below its minimum of 20 MW"),
        ([50, OFF], {"must_run": True}, "hour 2, G: must run, but is off"),
        ([OFF, 50, 50, OFF], {"min_up_h": 3}, "hour 4, G: stops after 2 h, but its minimum up time is 3 h"),
        ([50, OFF], {"min_up_h": 4, "initial_h": 2}, "hour 2, G: stops after 3 h"),
        ([OFF], {"min_up_h": 4, "initial_h": 3}, "hour 1, G: stops after 3 h"),
        ([50, OFF, 50], {"min_down_h": 2}, "hour 3, G: starts after 1 h off"),
        ([OFF, 50], {"min_down_h": 3, "initial_h": -1}, "hour 2, G: starts after 2 h off"),
        ([30, 61], {"ramp_up_mw_per_h": 30}, "hour 2, G: rises by 31 MW"),
        ([30, 91], {"ramp_mw_per_min": 1}, "hour 2, G: rises by 61 MW"),
        ([OFF, 51], {"ramp_up_mw_per_h": 30}, "hour 2, G: rises by 31 MW"),
        ([51], {"ramp_up_mw_per_h": 30, "initial_mw": 0}, "hour 1, G: rises by 31 MW"),
        ([51], {"ramp_up_mw_per_h": 30, "initial_h": -5}, "hour 1, G: rises by 31 MW"),
        ([51, OFF], {"ramp_down_mw_per_h": 30}, "hour 2, G: falls by 31 MW"),
        ([40], {"ramp_down_mw_per_h": 30, "initial_mw": 71}, "hour 1, G: falls by 31 MW"),
        ([41], {"startup_limit_mw": 40, "initial_h": -5}, "hour 1, G: starts at 41 MW"),
        ([41, OFF], {"shutdown_limit_mw": 40}, "hour 2, G: stops from 41 MW"),
        ([OFF], {"shutdown_limit_mw": 40, "initial_mw": 41}, "hour 1, G: stops from 41 MW"),
    ],
)
def test_each_broken_rule_of_a_unit_is_named(output_mw, fields, expected):
    (found,) = violations(*one_unit(output_mw, **fields))
    assert found.startswith(expected)


@pytest.mark.parametrize(
    ("output_mw", "fields"),
    [
        ([100.000009], {}),
        ([100, OFF], {"min_up_h": 9, "ramp_up_mw_per_h": 1, "startup_limit_mw": 20}),
        ([OFF, 50], {"min_down_h": 9, "min_up_h": 9}),
        ([OFF], {"initial_h": 5, "shutdown_limit_mw": 20, "ramp_down_mw_per_h": 1}),
        ([OFF], {"initial_mw": 50, "min_up_h": 99}),
        ([50, OFF], {"min_up_h": 4, "initial_h": 3}),
        ([OFF, 50, OFF], {"ramp_up_mw_per_h": 30, "ramp_down_mw_per_h": 30}),
        ([20, 100], {"ramp_mw_per_min": 0}),
    ],
)
def test_what_the_rules_allow(output_mw, fields):
    assert violations(*one_unit(output_mw, **fields)) == []


@pytest.mark.parametrize(
    ("output_mw", "fields", "deliverable_mw"),
    [
        ([50, 60], {}, [50, 40]),
        ([50, 60, 40], {"ramp_up_mw_per_h": 15}, [50, 5, 35]),
        ([OFF, 30, 30, OFF], {"startup_limit_mw": 35, "shutdown_limit_mw": 40}, [0, 5, 10, 0]),
    ],
)
def test_reserve_is_what_can_be_delivered(output_mw, fields, deliverable_mw):
    assert violations(*one_unit(output_mw, deliverable_mw, **fields)) == []
    short = violations(*one_unit(output_mw, [mw + 0.01 for mw in deliverable_mw], **fields))
    assert ["spinning reserve" in fault for fault in short] == [True] * len(output_mw)


def test_balance_output_while_off_and_numbers_that_are_none():
    case, schedule = one_unit([50, OFF])
    assert violations(case, replace(schedule, output_mw=np.array([[50.0, 1.0]]))) == [
        "hour 2, balance: the outputs total 1 MW, but the load is 0 MW",
        "hour 2, G: is off, but has an output of 1 MW",
    ]
    assert "finite" in violations(case, replace(schedule, output_mw=np.array([[np.nan, 0]])))[0]


@pytest.mark.parametrize(
    ("solar_mw", "storage_mw", "expected"),
    [
        ([5, 10], [-10, 4], []),
        ([4, 11], [0, 0], ["hour 1, PV: output 4 MW is below", "hour 2, PV: output 11 MW is above"]),
        ([5, 5], [-12, 0], ["hour 1, S: charges 12", "hour 1, S: holds 16", "hour 2, S: holds 16"]),
        ([5, 5], [-10, 4.5], ["hour 2, S: is left with 9.375 MWh, but must keep 10"]),
        (
            [5, 5],
            [9, -10],
            ["hour 1, S: discharges 9", "hour 1, S: is left with -1.25", "hour 2, S: is left"],
        ),
    ],
)
def test_renewables_and_storage(solar_mw, storage_mw, expected):
    efficiencies = {"charge_efficiency": 0.5, "discharge_efficiency": 0.8}
    system = System(
        units=[Unit(name="G", p_max_mw=100)],
        load_mw=[50, 50],
        renewables=[Renewable(name="PV", max_mw=[10, 10], min_mw=[5, 5])],
        storage=[Storage(name="S", power_mw=8, charge_mw=10, energy_mwh=15, initial_mwh=10, **efficiencies)],
    )
    schedule = schedule_of([50 - np.add(solar_mw, storage_mw)], solar_mw, storage_mw)
    found = violations(Case(system), schedule)
    assert len(found) == len(expected)
    assert all(map(str.startswith, found, expected))


@pytest.mark.parametrize(
    ("fields", "starts"),
    [
        ({}, [0, 0, 10, 0, 0, 0, 30]),
        ({"initial_h": -5}, [90, 0, 10, 0, 0, 0, 30]),
        ({"initial_h": -4}, [30, 0, 10, 0, 0, 0, 30]),
        ({"initial_mw": 0}, [90, 0, 10, 0, 0, 0, 30]),
    ],
)
def test_a_start_is_priced_by_the_hours_off(fields, starts):
    curve = [(20, 100), (60, 300), (100, 700)]
    categories = [(2, 10), (3, 30), (5, 90)]
    output_mw = [40, OFF, 80, OFF, OFF, OFF, 20]
    costs = schedule_cost(*one_unit(output_mw, cost_curve=curve, start_costs=categories, **fields))
    assert costs.running.tolist() == [200, 0, 500, 0, 0, 0, 100]
    assert costs.starts.tolist() == starts
    assert costs.total == 800 + sum(starts)


def test_a_free_unit_that_starts_later_starts_cold():
    case, schedule = one_unit([OFF, 50], cost_quadratic=0.1, cost_fixed=5, start_costs=[(1, 10), (9, 90)])
    assert schedule_cost(case, schedule).total == pytest.approx(255 + 90)


def ring(rating_mw=None, emergency_mw=None, without=None):
    """A triangle of equal lines, and a spur to the load."""
    lines = [
        Line(name=name, from_bus=name[0], to_bus=name[1], reactance_pu=0.1, **limits)
        for name, limits in (
            ("AB", {}),
            ("BC", {}),
            ("AC", {"rating_mw": rating_mw, "emergency_rating_mw": emergency_mw}),
            ("CD", {}),
        )
        if name != without
    ]
    buses = [Bus(name=name, peak_load_mw=name == "D") for name in "BACD"]
    system = System(units=[Unit(name="G", p_max_mw=100, bus="A")], load_mw=[90], buses=buses, lines=lines)
    return Case(system, network=True, line_outages=True), schedule_of([90])


def test_flows_divide_by_reactance_and_outages_equal_a_fresh_flow():
    flows = Flows(*ring())
    assert flows.mw[:, 0] == pytest.approx([30, 30, 60, 90])
    after = dict(flows.after_outages())
    assert list(after) == ["AB", "BC", "AC"]
    for line, (name, flow_mw) in enumerate(after.items()):
        assert np.delete(flow_mw, line) == pytest.approx(Flows(*ring(without=name)).mw[:, 0], abs=1e-9)


def test_line_ratings_hold_before_and_after_an_outage():
    assert violations(*ring(60, 90)) == []
    assert Flows(*ring(70, 90)).binding()[:, 0].tolist() == [False, False, True, False]
    assert violations(*ring(59, 90)) == ["hour 1, line AC: carries 60 MW, above its rating of 59 MW"]
    case, schedule = ring(60, 89)
    assert [fault.split(", if ")[1] for fault in violations(case, schedule)] == [
        "line AB fails",
        "line BC fails",
    ]
    assert violations(replace(case, line_outages=False), schedule) == []
