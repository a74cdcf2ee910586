"""Valid cuts on the margin, from a disjunction over its value. docs/formulation.md derives them.

Once the margin is known to lie in a narrow band, the chance limit has a tight convex relaxation, with no big M
to speak of. A small LP finds the least margin that a mix of bands needs at the master's point. Its duals give a
row, margin >= constant - prices × (units being off, and supply being held back), that holds for every safe schedule.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.band_mix import BandMix
from riskuc.commitment.criteria.band_modes import BandModes
from riskuc.commitment.criteria.band_normal import NormalBandRisk
from riskuc.commitment.criteria.band_risk import BandRisk
from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.criteria.quantile import LossQuantile, loss_quantile
from riskuc.commitment.criteria.scenarios import Scenarios
from riskuc.commitment.solver.program import Program, combined, value_of
from riskuc.risk.exposure import Exposure
from riskuc.system.base import Floats

# Smaller sources are left out, which only lowers the risk and so keeps the cut valid.
_MOST_SOURCES = 40
# A cut must raise the margin by this share of it.
_WORTHWHILE = 0.003
_BANDS, _FIRST_BAND, _BAND_GROWTH = 17, 0.006, 1.27
# Covers the small LP's tolerances.
_SAFETY_MW = 1e-3


class Spent(NamedTuple):
    """What is left of a period's limit for the margin if none of these binaries is 0, one is, and so on or more."""

    limits: list[float]
    binaries: list[int]


class MarginHull:
    def __init__(
        self, oracle: OracleTerms, scenarios: list[Scenarios], limit_in: Callable[[int], float]
    ) -> None:
        self._oracle, self._scenarios, self._limit_in = oracle, scenarios, limit_in

    def cut(
        self, program: Program, values: Floats, check_time: Callable[[], None], spent: Sequence[Spent] = ()
    ) -> int:
        added = 0
        for exposure in self._oracle.of_point(values):
            check_time()
            if exposure.renewables_alone or (limit := self._limit_in(exposure.period)) >= 1:
                continue
            on = values[self._oracle.supply.on[:, exposure.period]].clip(0, 1)
            rest = spent[exposure.period] if spent else Spent([limit], [])
            quantile = loss_quantile(exposure, on, rest.limits[0])
            if quantile.mw - exposure.margin_mw > _WORTHWHILE * abs(quantile.mw):
                added += self._cut_period(program, values, exposure, quantile, rest)
        return added

    def _cut_period(
        self, program: Program, values: Floats, exposure: Exposure, quantile: LossQuantile, rest: Spent
    ) -> int:
        on, without_wind = quantile.on, quantile.wind_slope > 0.5
        oracle, supply, period = self._oracle, self._oracle.supply, exposure.period
        scenarios, failure = self._scenarios[period], exposure.model.probability[:, 0]
        modes = exposure.model.modes
        sources = np.flatnonzero((on > 1e-4) & (failure + modes.probability @ modes.members > 0))
        sources = sources[np.argsort(-supply.top_mw[sources, period], kind="stable")][:_MOST_SOURCES]
        # In the piece without wind, count from the margin that no curtailment would leave.
        wind_mw = oracle.case.wind_mw[period] if without_wind else 0.0
        margin = oracle.margin_terms(exposure, float(without_wind))
        centre_mw = quantile.mw + (wind_mw - exposure.wind_used_mw if without_wind else 0.0)
        if centre_mw <= 0 or not len(sources):
            return 0
        top_mw, base_mw = supply.top_mw[sources, period], supply.base_mw[sources, period]
        modes = modes._replace(members=modes.members[:, sources])
        chance = np.hstack([failure[sources], modes.probability, 1.0])[:, None]
        floor_mw = scenarios.must_cover_mw(chance, without_wind, self._limit_in(period)) + wind_mw
        kind = partial(NormalBandRisk, sigma_mw=scenarios.sigma_mw) if scenarios.sigma_mw else BandRisk
        least_mw = max(floor_mw[-1], oracle.least_margin_mw[period])
        looser_mw = (
            loss_quantile(exposure, on, limit).mw + centre_mw - quantile.mw for limit in rest.limits[1:]
        )
        risks = [
            kind(
                top_mw,
                top_mw - base_mw,
                failure[sources],
                (scenarios.offset_mw(without_wind) + wind_mw, scenarios.signed_probability[0]),
                floor_mw[: len(sources)],
                limit,
                _band_edges_mw(least_mw, middle_mw),
                BandModes(modes, top_mw, top_mw - base_mw, floor_mw[len(sources) : -1]),
            )
            for limit, middle_mw in zip(rest.limits, (centre_mw, *looser_mw), strict=True)
        ]
        held_mw = np.maximum(top_mw * on[sources] - exposure.supply_mw[sources], 0)
        # A step inside the corner picks, among equally good duals, the flattest.
        slack = np.concatenate([1 - on[sources] + 1e-4, held_mw + 1e-4 * top_mw])
        traits = [
            top_mw,
            base_mw,
            failure[sources],
            on[sources].round(1),
            (held_mw / 5).round(),
            *modes.members,
        ]
        group = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1].ravel()
        eased = float((1 - values[rest.binaries]).sum()) + 1e-4
        mix = BandMix(risks, np.append(group, group + group.max() + 1), slack, eased)
        constant_mw, price, relief_mw = mix.cut(centre_mw)
        # Taking a MW from a source lowers the margin that is needed by a MW at most.
        off_price, held_price = np.split(np.minimum(price, np.append(top_mw, np.ones_like(top_mw))), 2)
        held = [(-mw, supply.terms(int(j), period)) for j, mw in zip(sources, held_price, strict=True) if mw]
        # Stores and renewables share one column for being on.
        per_on = zip(held_price * top_mw - off_price, supply.on[sources, period].tolist(), strict=True)
        terms = combined((1, margin), *held, *((mw, {column: 1.0}) for mw, column in per_on))
        lower_mw = constant_mw - wind_mw - off_price.sum() - _SAFETY_MW
        terms |= dict.fromkeys(rest.binaries, -relief_mw)
        lower_mw -= relief_mw * len(rest.binaries)
        if lower_mw - value_of(terms, values) < _WORTHWHILE * centre_mw:
            return 0
        program.add_row(
            {column: value for column, value in terms.items() if value},
            lower=lower_mw,
            name=f"least_margin[{period + 1}]",
        )
        return 1


def _band_edges_mw(least_mw: float, centre_mw: float) -> Floats:
    """Narrow bands around the margin that the point needs, wider ones further off."""
    steps_mw = centre_mw * _FIRST_BAND * (_BAND_GROWTH ** np.arange(_BANDS) - 1) / (_BAND_GROWTH - 1)
    above_mw = steps_mw[2::2][steps_mw[2::2] < centre_mw / 3]
    edges_mw = np.concatenate([centre_mw - steps_mw[::-1], centre_mw + above_mw]) - _SAFETY_MW
    return np.append(least_mw, edges_mw[edges_mw > least_mw])
