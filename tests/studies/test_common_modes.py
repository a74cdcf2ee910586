"""Common modes in the long run and in a simulated schedule, against a list of every state and by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from riskuc.errors import InputError
from riskuc.system.system import System
from riskuc.system.unit import Unit
from tests.support.adequacy import adequacy, system_states
from tests.support.modes import random_modes
from tests.support.networks import line, near, network, simulate, unit

# It has struck a tenth of the time.
TENTH = {"name": "storm", "failure_rate_per_yr": 8760 / 90, "repair_h": 10}


def listed(units, modes, load_mw):
    """LOLP, the expected shortfall, and the rate an hour of moves into a deficit. A mode is a unit of 1 MW."""
    switches = [Unit(p_max_mw=1, **mode.model_dump(exclude={"members"})) for mode in modes]

    def short_mw(levels):
        gone = {
            name
            for mode, up in zip(modes, levels[len(units) :], strict=True)
            if not up
            for name in mode.members
        }
        return round(load_mw - sum(mw for u, mw in zip(units, levels, strict=False) if u.name not in gone), 9)

    totals = np.zeros(3)
    for _, chance, states in system_states([*units, *switches]):
        now = [state[0] for state in states]
        moves = [
            ([*now[:i], to, *now[i + 1 :]], rate) for i, state in enumerate(states) for to, rate in state[2]
        ]
        entering = sum(rate for after, rate in moves if short_mw(after) > 0)
        totals += chance * np.array((1, short_mw(now), 0) if short_mw(now) > 0 else (0, 0, entering))
    return totals


def random_fleet(seed):
    random = np.random.default_rng(seed)
    sizes = random.choice([4.5, 10, 20, 40], 4).tolist()
    units = [
        Unit(**unit(f"G{i}", mw, rate=random.choice([0, 10, 60]), derated_states=[(mw / 2, 30)] * (i == 0)))
        for i, mw in enumerate(sizes)
    ]
    modes = random_modes(seed, [each.name for each in units], most=3, rates=(0, 5, 60))
    return System(units=units, common_modes=modes), 0.55 * sum(sizes)


@pytest.mark.parametrize("seed", range(16))
def test_adequacy_is_exact(seed):
    system, load_mw = random_fleet(seed)
    lolp, short_mw, frequency = listed(system.units, system.common_modes, load_mw)
    result = adequacy(system, load=load_mw, ranked=1e-9)
    hours = result.lole_h / result.lolp if lolp else 0
    assert (result.lolp, result.eens_mwh, result.lolf) == approx(
        (lolp, hours * short_mw, hours * frequency), rel=1e-8
    )
    assert result.ranking.lolp_lower == approx(lolp, rel=1e-6)
    low, high = adequacy(system, load=load_mw, step=4).lole_bounds
    assert low - 1e-9 <= result.lole_h <= high + 1e-9


@pytest.mark.parametrize("seed", range(1, 4))
def test_simulated_years_agree(seed):
    system, load_mw = random_fleet(seed)
    table, years = adequacy(system, load=load_mw), simulate(system, load=load_mw, years=30).system
    assert near(years["lolp"], table.lolp) and near(years["eens_mwh"], table.eens_mwh)


def test_a_renewable_that_never_fails_by_itself_goes_with_its_mode():
    tables = {"renewables": [{"name": "sun", "max_mw": [30, 60]}], "load_mw": [40, 40]}
    system = System(units=[unit("G", 20)], common_modes=[TENTH | {"members": ["sun"]}], **tables)
    assert (adequacy(system).lolp, adequacy(system).eens_mwh) == approx((0.1, 8760 * 2))
    assert near(simulate(system, years=10).system["lolp"], 0.1)


def test_the_long_run_needs_a_repair_time():
    system = System(units=[unit("G", 20)], common_modes=[TENTH | {"members": ["G"], "repair_h": None}])
    with pytest.raises(InputError, match="needs repair_h too, but none is given for storm"):
        adequacy(system, load=10)
    assert adequacy(system, load=10, repair_h=10).lolp == approx(0.1)


def tower(**mode):
    """Two circuits on one tower feed the town, whose own unit covers half of it."""
    circuits = [line("plant", "town", name=name) for name in ("north", "south")]
    modes = [TENTH | {"members": ["north", "south"]} | mode]
    return network(
        {"plant": 0, "town": 40},
        [unit("G", 90, "plant"), unit("D", 20, "town")],
        circuits,
        common_modes=modes,
    )


def test_lines_go_out_together_in_the_years():
    years = simulate(tower(), load=40, years=10).system
    assert near(years["lolp"], 0.1) and near(years["eens_mwh"], 0.1 * 20 * 8760)
    assert (
        adequacy(tower(), load=40).lolp
        == simulate(tower(), load=40, years=2, perfect="lines").system["lolp"].mean
        == 0
    )


def test_lines_and_a_unit_go_out_together_in_a_schedule():
    system = tower(members=["north", "south", "D"], repair_h=None, failure_rate_per_yr=[876, 1752])
    result = simulate(system, schedule={"periods": [{"output_mw": {"G": 30, "D": 10}}] * 2}, trials=4000)
    for period, exposure in zip(result.by_hour, (0.1, 0.3), strict=True):
        assert near(period.lolp, -math.expm1(-exposure)) and period.exact_lolp == 0
    assert result.system["eens_mwh"].mean == approx(40 * result.system["lole_h"].mean)


def test_a_mode_reaches_into_a_provider_with_a_cap():
    system = System(
        units=[unit(name, 30) for name in "ABC"],
        provider_units=[{"provider": "P", "unit": name} for name in "AB"],
        provider_caps=[{"provider": "P", "energy_mw": 40, "reserve_mw": 5}],
        common_modes=[TENTH | {"members": ["B", "C"]}],
    )
    result = simulate(
        system, schedule={"periods": [{"output_mw": {"A": 20, "B": 20, "C": 10}}] * 3}, trials=4000
    )
    # The chance that it has struck is 0.1 × (1 − exp(−t / 9)).
    hours = 0.1 * (3 + 9 * math.expm1(-3 / 9))
    exact = result.exact
    assert (exact.lole_h, exact.eens_mwh, exact.providers[0].energy_shortfall_h) == approx(
        (hours, 20 * hours, hours)
    )
    assert near(result.system["eens_mwh"], 20 * hours)
