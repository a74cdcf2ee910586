"""The convex bound of band_risk.py under a normal load error.

At the top of a band, the chance that an outage is uncovered is the normal tail of what its sources hold back. A
line below that tail takes the place of 1 - held / gap, and a source that is off takes away the whole line.
"""

import numpy as np

from riskuc.commitment.criteria.band_modes import BandModes
from riskuc.commitment.criteria.band_risk import BandRisk
from riskuc.commitment.criteria.normal_envelope import line_below
from riskuc.outages.normal import SURE
from riskuc.system.base import Floats, Ints


class NormalBandRisk(BandRisk):
    def __init__(
        self,
        top_mw: Floats,
        span_mw: Floats,
        failure: Floats,
        offsets: tuple[Floats, Floats],
        must_cover_mw: Floats,
        limit: float,
        edges_mw: Floats,
        modes: BandModes,
        *,
        sigma_mw: float,
    ) -> None:
        super().__init__(top_mw, span_mw, failure, offsets, must_cover_mw, limit, edges_mw, modes)
        self._sigma_mw, count = sigma_mw, self._count
        # Events by sources: the single outages, none, the pairs, and the modes.
        members = np.eye(count + 1)[self._first] + np.eye(count + 1)[self._second]
        self._members = np.vstack([members[:, :count], modes.members])
        self._chance = np.append(self._weight, modes.weight) / self._scale
        self._is_mode = np.arange(len(self._members)) >= len(members)
        self._event_mw = self._members @ top_mw
        # A member of a mode that is off holds back all that it has.
        self._range_mw = np.where(self._is_mode, self._event_mw, self._members @ span_mw)
        unbound_mw = np.full(len(members) - count, -np.inf)
        self._floor_mw = np.concatenate([must_cover_mw, unbound_mw, modes.must_cover_mw])

    def _list_bands(self, failure: Floats, edges_mw: Floats) -> None:
        self.low_mw, self._high_mw = edges_mw, np.append(edges_mw[1:], np.inf)

    def _budget_rows(self, band: Ints, off: Floats, held_mw: Floats) -> tuple[Ints, Floats]:
        """One for each point: the risk is within the limit."""
        count, members, top_mw = self._count, self._members, self._top_mw[:-1]
        off, held_mw = off[:, :-1], held_mw[:, :-1]
        gone = off @ members.T * ~self._is_mode
        back_mw = held_mw @ members.T + (off * top_mw) @ members.T * self._is_mode
        start, fall = self._lines(band, back_mw / np.maximum(1 - gone, 1e-3))
        # No outage is the least of all, and each event is counted beyond that.
        base = start[:, count : count + 1]
        start = np.maximum(start - base, 0)
        value = start * (1 - gone) - fall * back_mw
        # A pair is no less than either of its outages.
        own = np.arange(len(members))
        first, second = (np.append(each, own[self._is_mode]) for each in (self._first, self._second))
        single = np.where(value[:, first] >= value[:, second], first, second)
        best = np.where(value >= np.take_along_axis(value, single, axis=1), own, single)
        places = (best + len(own) * np.arange(len(band))[:, None]).ravel()
        weight = np.bincount(places, np.tile(self._chance, len(band)), value.size).reshape(value.shape)
        weight *= value > 0
        per_off = (weight * start * ~self._is_mode) @ members
        for mode in own[self._is_mode]:
            each = np.minimum(fall[:, mode, None] * top_mw, start[:, mode, None])
            per_off += weight[:, mode, None] * each * members[mode]
        left = 1 - base[:, 0] * self._chance.sum() - (weight * start).sum(axis=1)
        budget = np.column_stack([left, per_off, (weight * fall) @ members])
        budget /= np.maximum(np.abs(budget[:, : count + 1]).max(axis=1, keepdims=True), 1e-6)
        return np.arange(len(band)), budget

    def _lines(self, band: Ints, back_mw: Floats) -> tuple[Floats, Floats]:
        """Points by events, over all offsets: the chance with nothing held back, and its fall for each MW."""
        spare_mw = self._high_mw[band, None] - self._event_mw
        lowest_mw = np.maximum(spare_mw, self._floor_mw)
        live = np.nonzero(lowest_mw < self._offset_mw[-1] + SURE * self._sigma_mw)
        spare_mw, lowest_mw = spare_mw[live], lowest_mw[live]
        ends_mw = (
            lowest_mw,
            np.maximum(spare_mw + self._range_mw[live[1]], lowest_mw),
            spare_mw + back_mw[live],
        )
        value, slope = line_below(*((mw[:, None] - self._offset_mw) / self._sigma_mw for mw in ends_mw))
        start, fall = np.zeros(back_mw.shape), np.zeros(back_mw.shape)
        fall[live] = slope @ self._offset_probability / self._sigma_mw
        start[live] = value @ self._offset_probability + fall[live] * (lowest_mw - spare_mw)
        return start, fall
