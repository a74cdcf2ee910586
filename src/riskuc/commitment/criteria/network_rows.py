"""A state's headroom on the network, bounded by a cut, as linear terms in the program's columns."""

from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.criterion import CLEARANCE_MW
from riskuc.commitment.formulation.columns import Columns
from riskuc.commitment.solver.program import Program, Terms, value_of
from riskuc.risk.exposure import leaves_no_load
from riskuc.risk.network.bounds import SYSTEM
from riskuc.risk.network.events import StateKey
from riskuc.risk.network.oracle import NetworkPeriod
from riskuc.system.base import TIE_MW, Floats


class Cover(NamedTuple):
    """The state may be covered only if `terms` come to `least_mw`; MW are those of the bus that counts most."""

    terms: Terms
    least_mw: float
    # The same for the supplies alone, at the forecast load; and the least and the most that they can be.
    needed_mw: float
    lowest_mw: float
    highest_mw: float
    # What tells it from the other linear pieces of the same cut.
    piece: bytes
    # What a MW of each supply counts for.
    weight: Floats
    # The load that a MW of the terms serves.
    scale: float

    def short_mw(self, values: Floats) -> float:
        return self.least_mw - value_of(self.terms, values)

    @property
    def supplies(self) -> bytes:
        """The same for covers that differ only in how much they need."""
        return self.weight.round(9).tobytes()

    @property
    def is_out_of_reach(self) -> bool:
        return self.highest_mw < self.needed_mw - TIE_MW


class NetworkRows:
    """Of one period. Every row holds the column `mark`, which is 0, so that it can be found in any fork."""

    def __init__(self, columns: Columns, period: NetworkPeriod, mark: int) -> None:
        case, t, supplies, terms = columns.case, period.period, period.supplies, columns.supplies["reach"]
        self.period, self._mark, self._alone = period, mark, int(columns.alone[t])
        firm = [(k, members[0]) for k, members in enumerate(columns.pools) if case.is_firm[members[0]]]
        sources = np.arange(supplies.sources)
        # Entries of the matrix from columns to supplies.
        supply = np.concatenate([sources, sources, [supplies.of_renewable[first] for _, first in firm]])
        column = np.concatenate([terms.on[:, t], terms.varying[:, t], [columns.pool[k, t] for k, _ in firm]])
        varies = terms.top_mw[:, t] > terms.base_mw[:, t]
        factor = np.concatenate([terms.base_mw[:, t], varies, np.ones(len(firm))])
        self._supply, self._column = (each[factor != 0].astype(np.int64) for each in (supply, column))
        self._factor = factor[factor != 0]
        self.top_mw = np.append(terms.top_mw[:, t], supplies.available_mw[supplies.sources :, t])
        self._may_be_alone = bool(leaves_no_load(self.top_mw[period.is_firm], period.load_mw))
        self._units_on = columns.on[:, t]
        self._demand = columns.demand[:, t]
        # Where a diagnosis eases the margin, that is headroom in every state.
        self._slack: dict[int, float] = {}
        if terms.true_margin is not None:
            self._slack = {int(terms.margin[t]): 1.0, int(terms.true_margin[t]): -1.0}
        self._has_fixed_load = not self._slack
        self._least_total_mw = (
            period.load_mw - case.of_stores("power_mw")[:, t].sum() - case.resolution_mw
        ) * (not case.elastic and not self._slack)

    def supply_mw(self, values: Floats) -> Floats:
        total_mw = np.bincount(self._supply, self._factor * values[self._column], len(self.top_mw))
        return np.where(total_mw > TIE_MW, total_mw, 0.0)

    def eased_mw(self, values: Floats) -> float:
        return value_of(self._slack, values)

    def cover(self, state: StateKey, bound: int, error_mw: float, supply_mw: Floats) -> Cover:
        """With this much more load. Of each supply's two pieces it takes the one that binds at `supply_mw`."""
        period, (drop, events) = self.period, state
        cut = period.bounds.cut(bound, period.share)
        level_mw = np.minimum(
            period.events.level_mw[[*events, -1]].min(axis=0), period.events.wind_left_mw[drop]
        )
        capped = (level_mw < supply_mw) | (level_mw == 0)
        if bound != SYSTEM and leaves_no_load(supply_mw[period.is_firm], period.load_mw):
            level_mw = np.where(period.is_firm, np.minimum(level_mw, self.top_mw), level_mw)
            capped |= period.is_firm
        scale = max(float(cut.per_bus.max()), 1e-6) if cut.per_bus.any() else 1.0
        weight = cut.per_bus[period.supplies.bus] / scale
        factor = (weight * ~capped)[self._supply] * self._factor
        terms = dict(zip(self._column[factor > 0].tolist(), factor[factor > 0].tolist(), strict=True))
        # The buses' loads are columns, so that prices see them.
        growth = 1 + period.error.growth(error_mw)
        load_weight = -growth * (np.ones(len(period.share)) if bound == SYSTEM else cut.price) / scale
        counted = np.abs(load_weight) > 1e-9
        terms |= dict(zip(self._demand[counted].tolist(), load_weight[counted].tolist(), strict=True))
        load_mw = float(load_weight[counted] @ period.share[counted]) * period.load_mw
        given_mw = float(weight[capped] @ level_mw[capped]) + cut.constant_mw / scale
        least_mw = (period.load_mw + error_mw) / scale - given_mw + load_mw + CLEARANCE_MW
        terms |= {column: sign / scale for column, sign in self._slack.items()}
        weight *= ~capped & (self.top_mw > 0)
        # Firm renewables that carry the whole load count with all that is available, and need nothing to spare.
        firm_mw = period.firm_mw(self.top_mw)[drop]
        if self._may_be_alone and (bound != SYSTEM or firm_mw >= period.load_mw + error_mw - TIE_MW):
            terms[self._alone] = CLEARANCE_MW + float(weight @ (self.top_mw * period.is_firm))
        # The supplies that count least carry the load.
        order = weight.argsort()
        carried_mw = np.diff(self.top_mw[order].cumsum().clip(max=self._least_total_mw), prepend=0.0).clip(0)
        highest_mw = np.inf if self._slack else float(weight @ self.top_mw) + CLEARANCE_MW
        supplies_mw = least_mw - load_mw, float(weight[order] @ carried_mw), highest_mw
        return Cover(terms, least_mw, *supplies_mw, capped.tobytes(), weight, scale)

    def headroom(
        self, state: StateKey, bound: int, error_mw: float, supply_mw: Floats
    ) -> tuple[Terms, float, bytes]:
        """Terms and a constant that bound it, with the growth of such an error; and their piece."""
        cover = self.cover(state, bound, error_mw, supply_mw)
        terms = {column: cover.scale * value for column, value in cover.terms.items()} | {self._mark: 1.0}
        if self._alone in terms:
            terms[self._alone] -= cover.scale * CLEARANCE_MW
        return terms, error_mw - cover.scale * (cover.least_mw - CLEARANCE_MW), cover.piece

    def _whole_units(self, cover: Cover, needed_mw: float) -> tuple[Terms, float]:
        """So much of the cover's supply in whole units on, all else being at its most."""
        most_mw = (cover.weight * self.top_mw)[: len(self._units_on)]
        needed_mw -= float(cover.weight @ self.top_mw - most_mw.sum()) + CLEARANCE_MW + TIE_MW
        if not (needed_mw > 0 and most_mw.any() and self._has_fixed_load):
            return {}, 0.0
        count = needed_mw / most_mw.max()
        # Mixed-integer rounding: a smaller unit can stand for the last, which is needed only in part.
        shares = np.minimum(most_mw / most_mw.max() / max(count % 1, 1e-9), 1)
        units = np.flatnonzero(most_mw)
        terms = dict(zip(self._units_on[units].tolist(), shares[units].tolist(), strict=True))
        return terms | {self._mark: 1.0}, float(np.ceil(count))

    def require(self, program: Program, state: StateKey, cover: Cover, spare_mw: float = 0.0) -> None:
        marked = {**cover.terms, self._mark: 1.0}
        program.add_row(marked, lower=cover.least_mw + spare_mw, name=f"must_cover[{self.label(state)}]")
        terms, count = self._whole_units(cover, cover.needed_mw + min(spare_mw, 0))
        if terms:
            program.add_row(terms, lower=count, name=f"must_run_for[{self.label(state)}]")

    def link(
        self, program: Program, state: StateKey, cover: Cover, column: int, firm_mw: float = 0.0
    ) -> None:
        """The state is covered unless the binary is set. Any safe schedule has `firm_mw` of the cover's supply."""
        name = f"cover[{self.label(state)}]"
        if cover.is_out_of_reach:
            program.add_row({column: 1.0}, lower=1.0, name=name)
            return
        lowest_mw = max(cover.lowest_mw, (firm_mw - CLEARANCE_MW) * self._has_fixed_load)
        program.add_row(
            {**cover.terms, self._mark: 1.0, column: max(cover.needed_mw - lowest_mw, 0.0)},
            lower=cover.least_mw,
            name=name,
        )
        (terms, count), (firm, firm_count) = (
            self._whole_units(cover, mw) for mw in (cover.needed_mw, firm_mw)
        )
        if terms:
            # The firm count says as much of these terms only if it weighs no unit more.
            lowest = firm_count * all(terms[unit] >= share for unit, share in firm.items())
            program.add_row({**terms, column: max(count - lowest, 0.0)}, lower=count, name=name)

    def label(self, state: StateKey) -> str:
        return ",".join(
            [*(self.period.events.names[event] for event in state[1]), str(self.period.period + 1)]
        )
