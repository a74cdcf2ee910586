"""The risk of a plan without network or sampling: p(0)·exp(Qt), caps, convolution, quadrature."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import pairwise

import numpy as np

from riskuc.outages.chain import DOWN, UP
from riskuc.outages.common_mode import Mode, Untying
from riskuc.outages.distribution import Distribution
from riskuc.simulation.schedule.plan import Plan, Source
from riskuc.system.base import TIE_MW, Floats

_NEGLIGIBLE = 1e-20
# A table with more states than this is thinned to half as many.
_MOST_STATES = 12_000
_GAUSS_NODES = 3
_MOST_PARTS = 16


@dataclass
class ExactRisk:
    """Filled period by period, by `periods`."""

    plan: Plan
    # Just before each period ends.
    lolp: list[float] = field(default_factory=list)
    wind_mw: list[float] = field(default_factory=list)
    lole_h: float = 0.0
    eens_mwh: float = 0.0
    # By provider with a cap: expected hours short of the energy that it sold, and short of reserve only.
    shortfall_h: dict[str, Floats] = field(default_factory=dict)
    # Whether near capacities had to be merged, which keeps their mean but not every last digit.
    thinned: bool = False

    def periods(self) -> Iterator[float]:
        """Works through the plan, and yields each time that it has reached."""
        farms = [source for source in self.plan.sources if len(source.chains) > 1]
        for span, (start_h, end_h) in enumerate(pairwise(self.plan.edges_h)):
            period = self.plan.period_of_span[span]
            for time_h, weight_h in self._nodes(start_h, end_h):
                providers = self._providers_mw(period, start_h, time_h)
                lolp, unserved_mw = self._risk(providers.parts(self.plan.modes), period)
                self.lole_h += weight_h * lolp
                self.eens_mwh += weight_h * unserved_mw
                self._add_shortfalls(providers, period, weight_h)
            if end_h == self.plan.ends_h[period]:
                parts = self._providers_mw(period, start_h, end_h).parts(self.plan.modes)
                self.lolp.append(self._risk(parts, period)[0])
                self.wind_mw.append(sum(self._mean_mw(farm, end_h) for farm in farms))
            yield end_h

    def _mean_mw(self, source: Source, time_h: float) -> float:
        spared = [mode.chain.chances(time_h)[UP] for mode in self.plan.modes if source.name in mode.resources]
        return float(np.dot(*source.states_at(time_h)) * np.prod(spared))

    def _nodes(self, start_h: float, end_h: float) -> Iterator[tuple[float, float]]:
        """Gauss's points and weights, on parts that are short against the chains that have yet to settle."""
        rates = [s.chains[0].leaving_per_h.max() for s in self.plan.sources if s.begins_h <= start_h]
        rates += [mode.chain.leaving_per_h.max() for mode in self.plan.modes]
        pace = max(max(rates, default=0.0), sum(rates) / 10) * (end_h - start_h)
        points, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
        # Parts double in length, since a transient is steepest where it begins.
        parts = min(1 + int(np.log2(max(pace, 1.0)) + 0.999), _MOST_PARTS)
        edges_h = start_h + (end_h - start_h) * np.append(0.0, 0.5 ** np.arange(parts)[::-1])
        for low_h, high_h in pairwise(edges_h):
            half_h = (high_h - low_h) / 2
            yield from zip((low_h + half_h * (1 + points)).tolist(), (half_h * weights).tolist(), strict=True)

    def _providers_mw(self, period: int, start_h: float, time_h: float) -> Untying[Distribution]:
        providers, chances = (
            self.plan.providers,
            {mode.name: mode.chain.chances(time_h) for mode in self.plan.modes},
        )

        @cache
        def alone(item: int, gone: frozenset[str]) -> Distribution:
            total = Distribution.certain()
            for source in providers[item].sources:
                if (
                    start_h >= source.begins_h
                    and (cap_mw := source.cap_mw[period])
                    and source.name not in gone
                ):
                    total = self._sum(total, _likely(Distribution(*source.states_at(time_h))).capped(cap_mw))
            return total.capped(providers[item].cap_mw[period])

        def mixed(mode: Mode, *cases: list[Distribution]) -> Distribution:
            totals = [reduce(self._sum, parts, Distribution.certain()) for parts in cases]
            weights = [q * total.probability for q, total in zip(chances[mode.name], totals, strict=True)]
            return Distribution(
                np.concatenate([total.mw for total in totals]), np.concatenate(weights)
            ).merged()

        names = [frozenset(source.name for source in provider.sources) for provider in providers]
        return Untying(names, alone, mixed, lambda mode: float(chances[mode.name][DOWN]))

    def _risk(self, parts: list[Distribution], period: int) -> tuple[float, float]:
        *others, longest = sorted([Distribution.certain(), *parts], key=len)
        total = Distribution.certain(self.plan.certain_mw[period].sum())
        for part in others:
            total = self._sum(total, part)
        # For each state of the longest part, the others must make up the rest.
        rest_mw = self.plan.load_mw[period].sum() - longest.mw
        short = total.mw.searchsorted(rest_mw - TIE_MW)
        chance = np.append(0.0, total.probability.cumsum())[short]
        supplied_mw = np.append(0.0, (total.probability * total.mw).cumsum())[short]
        unserved_mw = longest.probability @ (chance * rest_mw - supplied_mw)
        return min(float(longest.probability @ chance), 1.0), max(float(unserved_mw), 0.0)

    def _sum(self, first: Distribution, second: Distribution) -> Distribution:
        total = _likely(first.plus(second)).merged()
        if len(total) <= _MOST_STATES:
            return total
        self.thinned = True
        cell = ((total.mw - total.mw[0]) * (_MOST_STATES // 2 / np.ptp(total.mw))).astype(np.int64)
        firsts = np.flatnonzero(np.diff(cell, prepend=-1))
        chance = np.add.reduceat(total.probability, firsts)
        return Distribution(np.add.reduceat(total.probability * total.mw, firsts) / chance, chance)

    def _add_shortfalls(self, providers: Untying[Distribution], period: int, weight_h: float) -> None:
        for item, provider in enumerate(self.plan.providers):
            if np.isfinite(provider.cap_mw[period]):
                [part] = providers.parts(self.plan.modes, [item])
                energy = part.mw < provider.energy_mw[period] - TIE_MW
                reserve = ~energy & (part.mw < provider.cap_mw[period] - TIE_MW)
                hours = weight_h * np.array([part.probability @ energy, part.probability @ reserve])
                self.shortfall_h[provider.name] = self.shortfall_h.get(provider.name, 0.0) + hours


def _likely(states: Distribution) -> Distribution:
    kept = states.probability > _NEGLIGIBLE
    return Distribution(states.mw[kept], states.probability[kept])
