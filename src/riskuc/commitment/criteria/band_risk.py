"""A convex lower bound on the risk, for a margin that lies within a given band.

A point is a slack: for each source how far it is off (0 to 1), then how many MW of its top supply it holds back.
If the margin is at most m, an outage whose sources at their tops exceed m by a gap is uncovered, unless one of
them is off or together they hold back the gap. So uncovered >= 1 - off - held / gap, which is linear.
"""

from typing import NamedTuple

import numpy as np

from riskuc.commitment.criteria.band_modes import BandModes
from riskuc.risk.limits import row_scale
from riskuc.system.base import Bools, Floats, Ints

_MOST_EVENTS = 2500


class _Singles(NamedTuple):
    """Single outages; each array is points by sources by offsets."""

    gap_mw: Floats
    slope: Floats
    # Uncovered whatever the source does: the offset alone is too much, or the band says so.
    certain: Bools
    uncovered: Floats


class BandRisk:
    """Single and double outages of sources in falling order of size, each with every offset (a shock in MW).

    Where some single outages may be left uncovered, each band of the margin comes twice: with as many of them
    uncovered as the limit can pay for, and with fewer. Otherwise a sliver of one would pay for all the doubles.
    """

    def __init__(
        self,
        top_mw: Floats,
        span_mw: Floats,
        failure: Floats,
        offsets: tuple[Floats, Floats],
        must_cover_mw: Floats,
        limit: float,
        edges_mw: Floats,
        modes: BandModes | None = None,
    ) -> None:
        self._count, self._limit, self._scale = len(top_mw), limit, row_scale(limit)
        # One source more, which is always at its top of 0 MW, stands for "no outage".
        self._top_mw, self._span_mw = np.append(top_mw, 0.0), np.append(span_mw, 0.0)
        self._must_cover_mw, self._modes = must_cover_mw, modes
        offset_mw, place = np.unique(offsets[0], return_inverse=True)
        self._offset_mw, self._offset_probability = offset_mw, np.bincount(place, offsets[1]).astype(float)
        self._list_outages(failure)
        self._list_bands(failure, edges_mw)

    def _list_outages(self, failure: Floats) -> None:
        """Disjoint events: the first two failed sources, the first one alone, and none."""
        count = self._count
        paired = min(count, max(int(np.sqrt(2 * _MOST_EVENTS / len(self._offset_mw))), 2))
        first, second = np.triu_indices(paired, 1)
        odds, all_up = failure / (1 - failure), np.cumprod(1 - failure)
        all_up *= self._modes.none_strikes if self._modes else 1
        pair = odds[first] * odds[second] * all_up[second]
        self._alone = odds * all_up - np.bincount(first, pair, minlength=count)
        self._first = np.concatenate([np.arange(count + 1), first])
        self._second = np.concatenate([np.full(count + 1, count), second])
        self._weight = np.concatenate([self._alone, all_up[-1:], pair])

    def _list_bands(self, failure: Floats, edges_mw: Floats) -> None:
        bands = []
        for low_mw, high_mw in zip(edges_mw, [*edges_mw[1:], np.inf], strict=True):
            optional = (self._top_mw[:-1] + self._offset_mw[0] > high_mw) & (self._must_cover_mw == -np.inf)
            optional &= len(self._offset_mw) == 1
            affordable = int((-np.expm1(np.log1p(-np.sort(failure[optional])).cumsum()) <= self._limit).sum())
            bands.append((low_mw, high_mw, optional, affordable, True))
            if affordable:
                bands.append((low_mw, high_mw, optional, affordable - 1, False))
        self.low_mw, self._high_mw, self._optional, self._most, self._exactly = map(
            np.array, zip(*bands, strict=True)
        )

    def rows(self, band: Ints, slack: Floats) -> tuple[Ints, Floats]:
        """For bands, each with a point: the point that each row is tightest at, and rows · (1, slack) >= 0."""
        count = self._count
        none = np.zeros((len(band), 1))
        off, held_mw = np.hstack([slack[:, :count], none]), np.hstack([slack[:, count:], none])
        blocks = [self._must_cover_rows(band), self._budget_rows(band, off, held_mw)]
        if self._modes:
            blocks.append(self._modes.must_cover_rows(self._high_mw[band], slack))
        owner = np.concatenate([block[0] for block in blocks])
        rows = np.vstack([block[1] for block in blocks])
        return owner, rows

    def _must_cover_rows(self, band: Ints) -> tuple[Ints, Floats]:
        count = self._count
        gap_mw = self._top_mw[:-1] + self._must_cover_mw - self._high_mw[band, None]
        owner, source = np.nonzero(gap_mw > 0)
        rows = np.zeros((len(owner), 2 * count + 1))
        rows[:, 0] = -1
        rows[np.arange(len(owner)), 1 + source] = 1
        rows[np.arange(len(owner)), 1 + count + source] = _slope(gap_mw[owner, source], self._span_mw[source])
        return owner, rows

    def _singles(self, band: Ints, off: Floats, held_mw: Floats) -> _Singles:
        gap_mw = self._top_mw[:, None] + self._offset_mw - self._high_mw[band, None, None]
        slope = _slope(gap_mw, self._span_mw[:, None])
        all_uncovered = self._exactly & (self._optional.sum(axis=1) == self._most)
        given = np.pad(self._optional[band] & all_uncovered[band, None], ((0, 0), (0, 1)))
        certain = (gap_mw[:, -1:] > 0) | given[:, :, None]
        linear = np.where(gap_mw > 0, 1 - off[:, :, None] - slope * held_mw[:, :, None], -1)
        return _Singles(gap_mw, slope, certain, np.where(certain, 1.0, linear))

    def _doubles(self, singles: _Singles, off: Floats, held_mw: Floats) -> tuple[Floats, Floats]:
        """The risk of the events that only their pair leaves uncovered, as rows; and the weight of all others.

        Those follow the better of their two single outages. Risk counts in units of the limit.
        """
        count, uncovered = self._count, singles.uncovered
        both_mw = singles.gap_mw[:, self._first] + self._top_mw[self._second, None]
        point, event, offset = np.nonzero(both_mw > 0)
        a, b = self._first[event], self._second[event]
        held_a_mw, held_b_mw = held_mw[point, a], held_mw[point, b]
        slope_a, slope_b = _pair_slopes(
            both_mw[point, event, offset], self._span_mw[a], self._span_mw[b], held_a_mw, held_b_mw
        )
        pair = 1 - off[point, a] - off[point, b] - slope_a * held_a_mw - slope_b * held_b_mw
        by_a, by_b = uncovered[point, a, offset], uncovered[point, b, offset]
        by_pair = (pair > np.maximum(np.maximum(by_a, by_b), 0)) & (b < count)
        weight = self._weight[event] * self._offset_probability[offset] / self._scale
        pair_weight = weight * by_pair

        def per_source(for_a: Floats, for_b: Floats) -> Floats:
            places = np.append(a, b) + (count + 1) * np.tile(point, 2)
            sums = np.bincount(places, np.append(for_a, for_b), off.size)
            return sums.astype(float).reshape(off.shape)[:, :-1]

        rows = np.column_stack(
            [
                -np.bincount(point, pair_weight, len(off)),
                per_source(pair_weight, pair_weight),
                per_source(pair_weight * slope_a, pair_weight * slope_b),
            ]
        )
        follows = np.ravel_multi_index((point, np.where(by_a >= by_b, a, b), offset), uncovered.shape)
        single_weight = np.bincount(follows, weight * ~by_pair, uncovered.size).reshape(uncovered.shape)
        return rows, np.where(uncovered > 0, single_weight, 0.0)

    def _budget_rows(self, band: Ints, off: Floats, held_mw: Floats) -> tuple[Ints, Floats]:
        """Two for each point: the risk is within the limit, and the uncovered single outages within their count."""
        singles = self._singles(band, off, held_mw)
        budget, weight = self._doubles(singles, off, held_mw)
        # A band with its full count pays for the part of it that the point does not show.
        counted = (singles.uncovered[:, :-1, 0] > 0) & self._optional[band]
        cheapest = np.where(self._optional[band], self._alone, np.inf).min(axis=1) / self._scale
        cheapest = np.where(self._exactly[band] & (self._most[band] > 0), cheapest, 0)
        weight[:, :-1, 0] -= counted * cheapest[:, None]
        avoidable = (weight * ~singles.certain)[:, :-1]
        budget += np.column_stack(
            [
                1 - weight.sum(axis=(1, 2)) - cheapest * self._most[band],
                avoidable.sum(axis=2),
                (avoidable * singles.slope[:, :-1]).sum(axis=2),
            ]
        )
        if self._modes:
            slack, offsets = (
                np.hstack([off[:, :-1], held_mw[:, :-1]]),
                (self._offset_mw, self._offset_probability),
            )
            budget += self._modes.risk_rows(self._high_mw[band], *offsets, slack) / self._scale
        # Scaled to the size of one event, so that the tolerances mean the same in every band.
        budget /= np.maximum(np.abs(budget[:, : self._count + 1]).max(axis=1, keepdims=True), 1e-6)

        free = counted & ~singles.certain[:, :-1, 0]
        number = np.column_stack(
            [self._most[band] - counted.sum(axis=1), free, free * singles.slope[:, :-1, 0]]
        )
        return np.tile(np.arange(len(band)), 2), np.vstack([budget, number])


def _slope(gap_mw: Floats, span_mw: Floats) -> Floats:
    """How fast holding back covers a gap: not at all if the whole span is too little."""
    return np.where((gap_mw > 0) & (span_mw >= gap_mw), 1 / np.maximum(gap_mw, 1e-6), 0.0)


def _pair_slopes(
    gap_mw: Floats, span_a_mw: Floats, span_b_mw: Floats, held_a_mw: Floats, held_b_mw: Floats
) -> tuple[Floats, Floats]:
    """Either source may be taken at the bottom of its span, which narrows the gap but makes its holding free."""
    held_a_mw, held_b_mw = held_a_mw + 1e-4 * span_a_mw, held_b_mw + 1e-4 * span_b_mw
    both = 1 / np.maximum(gap_mw, 1e-6)
    only_a = np.where(gap_mw > span_b_mw, _slope(gap_mw - span_b_mw, span_a_mw), 1e30)
    only_b = np.where(gap_mw > span_a_mw, _slope(gap_mw - span_a_mw, span_b_mw), 1e30)
    relief = np.array(
        [
            both * (held_a_mw + held_b_mw),
            np.where(gap_mw > span_b_mw, only_a * held_a_mw, np.inf),
            np.where(gap_mw > span_a_mw, only_b * held_b_mw, np.inf),
        ]
    )
    best = relief.argmin(axis=0)
    return np.choose(best, [both, only_a, 0.0]), np.choose(best, [both, 0.0, only_b])
