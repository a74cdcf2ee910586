"""The margin that a period needs under a normal load error, and its tangent. Rows from it are local, not valid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.solver.program import Program, Terms, combined, value_of
from riskuc.outages.normal import SURE, density
from riskuc.risk.exposure import Exposure
from riskuc.risk.outage_model import OutageModel
from riskuc.system.base import Floats, Ints

_PRECISION_MW, _MOST_STEPS = 1e-6, 60
# In deviations.
_DIFFERENCE = 1e-5
_MOST_HALVINGS = 10


def smooth_need_mw(
    risk: Callable[[float], float], limit: float, start_mw: float, least_mw: float, sigma_mw: float
) -> float:
    """The least safe margin from `least_mw` on, by the secant method on the logarithm of the risk."""
    unsafe_mw, safe_mw, stride_mw = -math.inf, math.inf, sigma_mw
    mw, before = max(start_mw, least_mw), None
    for _step in range(_MOST_STEPS):
        excess = math.log(max(risk(mw), 1e-300) / limit)
        unsafe_mw, safe_mw = (mw, safe_mw) if excess > 0 else (unsafe_mw, mw)
        if safe_mw - max(unsafe_mw, least_mw) <= _PRECISION_MW:
            break
        step_mw = excess * sigma_mw / 3
        if before is not None:
            slope = (before[1] - excess) / (mw - before[0])
            step_mw = excess / slope if slope > 0 else math.copysign(math.inf, excess)
        # A little further, so that the last step closes the bracket.
        step_mw = min(max(step_mw, -stride_mw), stride_mw) + _PRECISION_MW / 3 * (1 if excess > 0 else -1)
        before, mw, stride_mw = (mw, excess), max(mw + step_mw, least_mw), 3 * stride_mw
        if not unsafe_mw < mw < safe_mw:
            mw = (unsafe_mw + safe_mw) / 2
    return safe_mw if safe_mw < math.inf else mw


@dataclass(frozen=True)
class Need:
    """`plain` is for an index that is the tail of one sum; any other has its slopes by differences."""

    oracle: OracleTerms
    index: Callable[[Exposure], float]
    plain: bool

    def mw(self, exposure: Exposure, limit: float) -> float:
        shocks = exposure.shocks
        least_mw = shocks.extra_load_mw.min() - exposure.model.stages[0].end.standby.mw.max()
        return smooth_need_mw(
            lambda mw: self.index(replace(exposure, margin_mw=mw)),
            limit,
            exposure.margin_mw,
            least_mw - SURE * shocks.sigma_mw,
            shocks.sigma_mw,
        )

    def tangent(self, exposure: Exposure, limit: float) -> tuple[float, Terms]:
        """The margin that is needed, and the margin less the change in that need, up to a constant."""
        oracle, period = self.oracle, exposure.period
        needed = replace(exposure, margin_mw=self.mw(exposure, limit))
        smooth = self.plain and not exposure.renewables_alone
        by_margin, *slopes = self._by_lattice(needed) if smooth else self._by_differences(needed)
        if by_margin <= 0:
            return needed.margin_mw, oracle.margin_terms(exposure)
        load, wind, *shares = (np.array(slopes) / by_margin).tolist()
        lost = (
            (-min(share, 1), oracle.supply.terms(j, period)) for j, share in enumerate(shares) if share > 1e-7
        )
        error = dict.fromkeys(oracle.columns.demand[:, period].tolist(), -load)
        margin = oracle.margin_terms(exposure, min(wind, 1) * (wind > 1e-7))
        return needed.margin_mw, combined((1, margin), (1, error), *lost)

    def _by_lattice(self, exposure: Exposure) -> list[float]:
        """In proportion: how the risk falls with the margin, and rises with the load, the wind and each supply."""
        shocks, model = exposure.shocks, exposure.model
        states = exposure.lattice(model.stages[0].end, exposure.threshold.mw.max())
        spare_mw = exposure.margin_mw - shocks.loss_mw(exposure.wind_used_mw)[:, None] - states.mw
        errors = spare_mw / shocks.sigma_mw
        weight = shocks.probability[:, None] * density(errors)
        by_shock = weight @ states.probability
        by_load = model.case.conditions.load_sigma * (weight * errors).sum(axis=0) @ states.probability
        by_wind = by_shock[exposure.wind_used_mw > shocks.wind_left_mw].sum()
        return [
            by_shock.sum(),
            by_load,
            by_wind,
            *states.expectation_by_outage(weight.sum(axis=0)).sum(axis=1),
        ]

    def _by_differences(self, exposure: Exposure) -> list[float]:
        case, supply, period = exposure.model.case, self.oracle.supply, exposure.period
        step_mw, now = max(_DIFFERENCE * exposure.shocks.sigma_mw, _PRECISION_MW), self.index(exposure)
        heavier = OutageModel(case.with_system(load_mw=tuple((case.load_mw + step_mw).tolist())))
        moved: list[Exposure | None] = [
            replace(exposure, margin_mw=exposure.margin_mw - step_mw),
            replace(exposure, model=heavier),
            replace(exposure, wind_used_mw=exposure.wind_used_mw + step_mw) if case.wind_mw[period] else None,
        ]
        varies = (supply.top_mw > supply.base_mw)[:, period] & (exposure.supply_mw > 0)
        for source, one in enumerate(np.eye(len(varies))):
            more_mw = exposure.supply_mw + step_mw * one
            moved.append(replace(exposure, supply_mw=more_mw) if varies[source] else None)
        return [0.0 if each is None else self.index(each) - now for each in moved]

    def hold(
        self, program: Program, values: Floats, safe: Floats, period: int, limit: float, spare_mw: float
    ) -> int:
        def tangent(point: Floats) -> tuple[float, Terms]:
            exposure = self.oracle.of_point(point)[period]
            needed_mw, terms = self.tangent(exposure, limit)
            return needed_mw - exposure.margin_mw, terms

        return hold_between(program, values, safe, self.oracle.columns.demand[:, period], tangent, spare_mw)


def hold_between(
    program: Program,
    values: Floats,
    safe: Floats,
    demand: Ints,
    tangent: Callable[[Floats], tuple[float, Terms]],
    spare_mw: float,
) -> int:
    """A row that cuts off the point `values` and keeps `safe`: a tangent from somewhere between them.

    `tangent` gives the MW that a point lacks, and the terms that make up for them.
    """
    low, high, share, size = 0.0, 1.0, 1.0, min(len(values), len(safe))
    for _halving in range(_MOST_HALVINGS):
        point = safe[:size] + share * (values[:size] - safe[:size])
        lacking_mw, terms = tangent(point)
        if not terms:
            return 0
        # The oracle knows the error at the case's own load alone.
        lower_mw = value_of(terms, point) + lacking_mw
        lower_mw -= sum(terms.get(c, 0.0) * (point[c] - safe[c]) for c in demand.tolist())
        slack_mw = value_of(terms, safe) - lower_mw
        if slack_mw < -2 * _PRECISION_MW:
            low, high = (share, high) if lacking_mw <= 0 else (low, share)
        elif value_of(terms, values) >= lower_mw and share < 1:
            low = share
        else:
            break
        share = (low + high) / 2
    lower_mw += min(spare_mw, max(slack_mw, 0.0) / 2 + _PRECISION_MW)
    if value_of(terms, values) >= lower_mw or not program.is_new((frozenset(terms.items()), lower_mw)):
        return 0
    program.add_row(terms, lower=lower_mw)
    return 1
