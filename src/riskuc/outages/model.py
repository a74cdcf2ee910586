"""How one unit, store, renewable, line or turbine fails and is repaired. Every study reads it from here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskuc.errors import InputError
from riskuc.outages.component import Component
from riskuc.system.base import HOURS_PER_YEAR, TIE_MW, Floats
from riskuc.system.network import Line
from riskuc.system.outages import MOST_STATES, Transition, UnitState
from riskuc.system.renewable import Renewable
from riskuc.system.storage import Storage
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm

Equipment = Unit | Storage | Renewable | Line | WindFarm


@dataclass(frozen=True)
class Outages:
    """Each lower state is entered from full capacity and returns to it, unless transitions say otherwise.

    Equipment with equal data has equal models.
    """

    full_mw: float
    failure_rate_per_yr: float | None
    # (MW left, transitions a year)
    derated: tuple[tuple[float, float], ...]
    repair_h: float | None
    # Holds in the long run, whatever the rates imply.
    outage_rate: float | None
    transitions: tuple[Transition, ...] = ()
    # Long-run probabilities, in place of all the above but the repair time.
    states: tuple[UnitState, ...] = ()

    @property
    def falls_per_yr(self) -> tuple[tuple[float, float], ...]:
        """(MW left, rate) of each way out of full capacity, the full outage first."""
        return ((0.0, self.failure_rate_per_yr or 0.0), *self.derated)

    def markov(self) -> tuple[Floats, Floats]:
        """Capacities in rising order, and the rates an hour between them; row is from."""
        moves = [(row.from_mw, row.to_mw, row.rate_per_h) for row in self.transitions]
        if not moves:
            moves = [(self.full_mw, mw, rate / HOURS_PER_YEAR) for mw, rate in self.falls_per_yr]
            repair_per_h = 1 / self.repair_h if self.repair_h else 0.0
            moves += [(mw, self.full_mw, repair_per_h) for mw in {mw for mw, _ in self.falls_per_yr}]
        from_mw, to_mw, rate_per_h = np.array(moves).T
        mw = np.union1d(from_mw, to_mw)
        rates_per_h = np.zeros((len(mw), len(mw)))
        np.add.at(rates_per_h, (mw.searchsorted(from_mw), mw.searchsorted(to_mw)), rate_per_h)
        np.fill_diagonal(rates_per_h, 0.0)
        return mw, rates_per_h

    def long_run(self, name: str) -> Component | None:
        """None if data is missing."""
        if self.states:
            mw, probability = zip(*((row.available_mw, row.probability) for row in self.states), strict=True)
            return Component.of(name, mw, probability, self.repair_h)
        if self.transitions:
            return Component.settled(name, *self.markov())
        falls = self.falls_per_yr if self.outage_rate is None else self.derated
        unknown = self.failure_rate_per_yr is None and self.outage_rate is None
        if unknown or (self.repair_h is None and any(rate for _, rate in falls)):
            return None
        odds = [1.0, *(rate * (self.repair_h or 0.0) / HOURS_PER_YEAR for _, rate in falls)]
        out = self.outage_rate or 0.0
        weights = [*(each * ((1 - out) / sum(odds)) for each in odds), out]
        return Component.of(name, [self.full_mw, *(mw for mw, _ in falls), 0.0], weights, self.repair_h)


def outages_of(
    record: Equipment, transitions: Sequence[Transition] = (), states: Sequence[UnitState] = ()
) -> Outages:
    """Any two of failure rate, repair time and outage rate give the third. A line or turbine counts as 1 MW."""
    full_mw, rate, repair_h, out = 1.0, record.failure_rate_per_yr, record.repair_h, None
    derated: tuple[tuple[float, float], ...] = ()
    if isinstance(record, Unit):
        full_mw, out = record.p_max_mw, record.forced_outage_rate
        derated = tuple((min(mw, full_mw), each) for mw, each in record.derated_states)
    elif isinstance(record, Storage):
        full_mw = record.power_mw
    elif isinstance(record, Renewable):
        full_mw = max(record.max_mw, default=0.0)
    elif isinstance(record, WindFarm) and record.forced_outage_rate:
        rate, out = rate or None, record.forced_outage_rate
    if out is not None and out < 1:
        odds_h = out / (1 - out) * HOURS_PER_YEAR
        if repair_h is None and rate and out:
            repair_h = odds_h / rate
        elif rate is None and (repair_h or not out):
            rate = odds_h / (repair_h or 1.0)
    if top_mw := [row.available_mw for row in states if row.available_mw > full_mw + TIE_MW]:
        raise InputError(
            f"unit_states: {record.name!r} has a state of {max(top_mw):g} MW, above p_max_mw {full_mw:g}"
        )
    moves = _transitions_of(record.name, full_mw, transitions)
    return Outages(full_mw, rate, derated, repair_h, out, moves, tuple(states))


def markov_wind(farm: WindFarm, transitions: Sequence[Transition]) -> Outages | None:
    """The output of a running turbine, where transitions describe it."""
    moves = _transitions_of(farm.name, farm.turbine_mw, transitions)
    return Outages(farm.turbine_mw, None, (), None, None, moves) if moves else None


def _transitions_of(name: str, rating_mw: float, rows: Sequence[Transition]) -> tuple[Transition, ...]:
    own = tuple(row for row in rows if row.name == name)
    mw = {mw for row in own for mw in (row.from_mw, row.to_mw)}
    if mw and max(mw) > rating_mw + TIE_MW:
        raise InputError(
            f"transitions: {name} has a state of {max(mw):g} MW, above its {rating_mw:g} MW rating"
        )
    if len(mw) > MOST_STATES:
        raise InputError(f"transitions: {name} has {len(mw)} states; at most {MOST_STATES} are allowed")
    return own
