"""The common modes' part of the convex bound in band_risk.py.

If its members at their tops exceed the band by a gap, a mode is uncovered unless those that are off and what the
others hold back make up that gap.
"""

import numpy as np

from riskuc.risk.modes import Modes
from riskuc.system.base import Floats, Ints


class BandModes:
    """The events are disjoint: each mode as the first that strikes. All other events need `none_strikes`."""

    def __init__(self, modes: Modes, top_mw: Floats, span_mw: Floats, must_cover_mw: Floats) -> None:
        """`modes` is over these sources, and `must_cover_mw` has an offset for each mode."""
        kept = modes.members.any(axis=1) & (modes.probability > 0)
        self.members, chance = modes.members[kept].astype(float), modes.probability[kept]
        self._top_mw, self._span_mw, self.must_cover_mw = top_mw, span_mw, must_cover_mw[kept]
        none_before = np.append(1.0, np.cumprod(1 - chance))
        self.weight, self.none_strikes = chance * none_before[:-1], float(none_before[-1])

    def __len__(self) -> int:
        return len(self.weight)

    def risk_rows(self, high_mw: Floats, offset_mw: Floats, offset_chance: Floats, slack: Floats) -> Floats:
        """For each point and the top of its band: risk >= -rows · (1, slack)."""
        room_mw = high_mw[:, None] - offset_mw
        gap_mw = (self.members @ self._top_mw)[:, None] - room_mw[:, None]
        point, mode, offset = np.nonzero(gap_mw > 0)
        rows = self._covered(mode, gap_mw[point, mode, offset], slack[point])
        # The offset alone is too much.
        rows[room_mw[point, offset] < 0, 1:] = 0
        uncovered = (rows[:, 1:] * slack[point]).sum(axis=1) < 1
        weight = np.zeros((len(slack), len(point)))
        weight[point, np.arange(len(point))] = self.weight[mode] * offset_chance[offset] * uncovered
        return weight @ rows

    def must_cover_rows(self, high_mw: Floats, slack: Floats) -> tuple[Ints, Floats]:
        gap_mw = self.members @ self._top_mw + self.must_cover_mw - np.minimum(high_mw, 1e30)[:, None]
        point, mode = np.nonzero(gap_mw > 0)
        return point, self._covered(mode, gap_mw[point, mode], slack[point])

    def _covered(self, mode: Ints, gap_mw: Floats, slack: Floats) -> Floats:
        """Rows · (1, slack) >= 0 where the mode is covered. Of two forms, the tighter at each point.

        The second takes every member at the bottom of its span, which narrows the gap but makes holding free.
        """
        members, gap_mw = self.members[mode], np.maximum(gap_mw, 1e-6)[:, None]
        narrowed_mw = gap_mw - (members @ self._span_mw)[:, None]
        held = np.hstack([members * np.minimum(self._top_mw / gap_mw, 1), members / gap_mw])
        by_base = np.minimum((self._top_mw - self._span_mw) / np.maximum(narrowed_mw, 1e-6), 1)
        free = np.hstack([members * by_base, 0 * members])
        tighter = (narrowed_mw > 0) & (((free - held) * slack).sum(axis=1, keepdims=True) < 0)
        return np.column_stack([-np.ones(len(mode)), np.where(tighter, free, held)])
