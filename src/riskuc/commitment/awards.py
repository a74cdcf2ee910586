"""Who holds which reserve product, for a schedule that does not say: a priority list's, or a user's own."""

from dataclasses import replace

import numpy as np

from riskuc.commitment.solver.highs import Relaxation
from riskuc.commitment.solver.program import Program, SparseRows
from riskuc.commitment.verify.reserves import shares_ramp
from riskuc.commitment.verify.units import UnitRun
from riskuc.errors import SolverError
from riskuc.risk.allowance import Allowances, limited
from riskuc.risk.room import Room
from riskuc.risk.supply import allowance_mw
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule

_SECONDS, _REAL_GAIN = 60.0, 1e-6


def with_awards(case: Case, schedule: Schedule) -> Schedule:
    """Firm requirements are met as far as they can be, and then the shortfalls cost least."""
    system = case.system
    if len(schedule.reserve_mw) or not (system.reserves or (system.reserve_mw and system.group_limits)):
        return schedule
    if system.group_limits:
        schedule = _with_allowances(case, schedule)
    awards = _Awards(case, schedule)
    awards_mw = np.stack([awards.of_period(t)[:-1] for t in range(case.periods)], axis=-1)
    return replace(schedule, reserve_mw=awards_mw.reshape(-1, case.periods))


def _with_allowances(case: Case, schedule: Schedule) -> Schedule:
    """Where none are stated and the usual shares leave reserve short, those that can hold it are served first."""
    usual, pooled = _Awards(case, schedule), _Awards(case, schedule, pooled=True)
    shares_mw = allowance_mw(case, schedule)
    for t in np.flatnonzero(Allowances(case, schedule).open_periods).tolist():
        awards_mw = pooled.of_period(t)
        if pooled.worth(awards_mw, t) > usual.worth(usual.of_period(t), t) + _REAL_GAIN:
            needed_mw = shares_mw.copy()
            needed_mw[:, t] = awards_mw[pooled.direction == "up"].sum(axis=0)
            topped_mw = allowance_mw(case, replace(schedule, allowance_mw=needed_mw), topped_up=True)
            shares_mw[:, t] = topped_mw[:, t]
    return replace(schedule, allowance_mw=shares_mw)


class _Awards:
    """`reserve_mw` competes for the same room, so it stands as a last product.

    If `pooled`, those that run share what the group limits leave, whatever their allowances.
    """

    def __init__(self, case: Case, schedule: Schedule, pooled: bool = False) -> None:
        products, self._room = case.system.reserves, Room(case, schedule)
        self._pools = Allowances(case, schedule).unclaimed() if pooled else []
        if pooled:
            self._room = Room(case.with_system(group_limits=()), schedule)
            self._room.mw["up"][: len(schedule.on)] *= (
                schedule.on | ~limited(case)[1][: len(schedule.on), None]
            )
        self._spinning_mw = UnitRun(case, schedule).reserve_mw()
        is_unit = np.arange(len(case.system.scheduled)) < len(case.system.units)
        by_units = is_unit[:, None] & (case.reserve_mw > 0)
        self._serves = np.array([*map(self._room.serves, range(len(products))), by_units])
        self._ramped = np.vstack([shares_ramp(case), is_unit])
        self.direction = np.array([*(product.direction for product in products), "up"])
        self._minutes = np.vstack([case.of("reserves", "time_min"), np.full(case.periods, np.inf)])
        self._within_mw = [
            self._room.within_mw(p.direction, self._minutes[n]) for n, p in enumerate(products)
        ]
        self._required_mw = np.vstack([case.of("reserves", "requirement_mw"), case.reserve_mw])
        price = np.vstack([case.of("reserves", "shortfall_price"), np.full(case.periods, np.nan)])
        self._worth = np.nan_to_num(price + 1, nan=2 * np.nan_to_num(price).max() + 2)

    def worth(self, awards_mw: Floats, t: int) -> float:
        return float(self._worth[:, t] @ awards_mw.sum(axis=1))

    def of_period(self, t: int) -> Floats:
        awards_mw = np.zeros(self._serves.shape[:2])
        product, row = np.nonzero(self._serves[:, :, t])
        if not len(row):
            return awards_mw
        bounds, none = (np.zeros(len(row)), np.full(len(row), np.inf)), np.zeros(0)
        rows = SparseRows.of([0], [], [])
        program = Program(
            -self._worth[product, t], bounds, np.zeros(len(row), dtype=bool), rows, (none, none)
        )

        def limit(columns: np.ndarray, most_mw: float) -> None:
            if len(columns):
                program.add_row(dict.fromkeys(columns.tolist(), 1.0), upper=most_mw)

        for number, required_mw in enumerate(self._required_mw[:, t]):
            limit(np.flatnonzero(product == number), required_mw)
        for per_mw, left in self._pools:
            taken = per_mw[row, t] * (self.direction[product] == "up")
            if taken.any():
                program.add_row({int(c): taken[c] for c in np.flatnonzero(taken)}, upper=left[t])
        ramped = self._ramped[product, row]
        for each in np.unique(row).tolist():
            own = np.flatnonzero(row == each)
            if ramped[own].any():
                limit(own[ramped[own]], self._spinning_mw[each, t])
            for direction, room_mw in self._room.mw.items():
                alike = own[self.direction[product[own]] == direction]
                limit(alike, room_mw[each, t])
                timed = alike[~ramped[alike]]
                for number in product[timed].tolist():
                    quicker = self._minutes[product[timed], t] <= self._minutes[number, t]
                    limit(timed[quicker], self._within_mw[number][each, t])
        values = Relaxation(program).solve(_SECONDS).values
        if values is None:
            raise SolverError("the reserve could not be shared among the products")
        awards_mw[product, row] = np.maximum(values, 0).round(9)
        return awards_mw
