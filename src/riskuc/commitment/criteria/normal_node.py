"""A column for the chance that a normal load error takes an outage's spare MW, held from below and made ever tighter.

Down to the highest corner the tail has tangents. Below it the tail is concave, and has chords from corner to
corner, which binaries fill in order. With one corner there is no binary.
"""

import math
from itertools import pairwise

import numpy as np

from riskuc.commitment.criteria.normal_envelope import first_tangent, tail_at
from riskuc.commitment.solver.program import Program, Terms, combined
from riskuc.outages.normal import SURE, above, density, level

_FIRST_TANGENTS = (0.0, 0.5, 1.0, 1.7, 2.5)
# The solver would drop a smaller slope, and the tangent would then cut too much.
_LEAST_SLOPE = 1e-8
_APART = 1e-6
# A point above this is near enough to the bend at 0 for that to be a corner too.
_BENT = -2.0


class NormalNode:
    """The chance is `column` times `scale`. Places are spare MW in deviations."""

    def __init__(
        self,
        master: Program,
        name: str,
        sigma_mw: float,
        least_mw: float,
        most: float,
        harmless: float = -math.inf,
    ) -> None:
        """No safe schedule has less spare than `least_mw`, or a chance above `most`."""
        self._name, self._sigma_mw, self._harmless = name, sigma_mw, harmless
        ceiling = float(above(harmless))
        self.least_mw = (
            max(least_mw, sigma_mw * float(level(most))) if most < ceiling * (1 - 1e-12) else least_mw
        )
        lowest = min(self.least_mw / sigma_mw, SURE)
        self.scale = max(min(most, ceiling), 1e-14)
        [self.column] = master.add_columns(1, 1.0, name=f"uncovered[{name}]")
        # The spare MW beyond the least.
        [self._beyond] = master.add_columns(1, np.inf, name=f"spare[{name}]")
        self._corners = [min(harmless, SURE), lowest] if harmless > lowest + _APART else [lowest]
        self._tangents: list[float] = []
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.is_stale = True

    def bound_by(self, master: Program, spare: Terms, less_mw: float) -> None:
        """The spare MW are no more than these terms less a constant."""
        row = combined((1, spare), (-1, {self._beyond: 1.0}))
        master.add_row(row, lower=less_mw + self.least_mw, name=f"cover[{self._name}]")

    def chance(self, spare_mw: float) -> float:
        return tail_at(max(spare_mw / self._sigma_mw, self._harmless))

    def held(self, spare_mw: float) -> float:
        """The least chance that the rows allow."""
        place, corners = spare_mw / self._sigma_mw, self._corners[::-1]
        if place < corners[-1]:
            return float(np.interp(place, corners, [self.chance(c * self._sigma_mw) for c in corners]))
        return max([0.0, *(tail_at(t) - slope * (place - t) for t, slope in self._lines())])

    def sharpen(self, spare_mw: float, allowed: float) -> None:
        """Makes it exact there, or within a chance of `allowed`."""
        place = spare_mw / self._sigma_mw
        if place < first_tangent(self._corners[0]):
            # Where the chance is nearly 1, a higher corner does as well and serves more points.
            corner = min(max(place, -float(level(min(allowed / 2, 0.02)))), 0.0)
            for each in {corner, 0.0} if corner > _BENT else {corner}:
                self._note(self._corners, each)
            self._corners.sort(reverse=True)
        if place > max(self._corners[0], 0):
            self._note(self._tangents, place)

    def _note(self, known: list[float], place: float) -> None:
        if place > self._corners[-1] and all(abs(place - each) > _APART for each in known):
            known.insert(0, place)
            self.is_stale = True

    def further_mw(self, spare_mw: float, less: float) -> float:
        """The spare MW at which the chance is lower by so much."""
        return self._sigma_mw * float(level(self.chance(spare_mw) - less))

    def reaching(self, master: Program, spare_mw: float) -> int:
        """A binary that is set only if so much is spare."""
        [binary] = master.add_columns(1, 1.0, integer=True, name=f"spare_above[{self._name}]")
        if spare_mw > self.least_mw:
            master.add_row(
                {self._beyond: 1.0, binary: self.least_mw - spare_mw}, lower=0, name=f"place[{self._name}]"
            )
        return binary

    def _lines(self) -> list[tuple[float, float]]:
        first = first_tangent(self._corners[0])
        places = [first + step for step in _FIRST_TANGENTS] + [t for t in self._tangents if t > first]
        slopes = density(np.array(places)).tolist()
        return [
            (t, s) for t, s in zip(places, slopes, strict=True) if s > _LEAST_SLOPE * self.scale and t < SURE
        ]

    def write(self, master: Program) -> None:
        corners, name, first = self._corners, self._name, master.row_count
        chances = [self.chance(corner * self._sigma_mw) / self.scale for corner in corners]
        room = max(SURE - corners[0], 0.0)
        [rise] = master.add_columns(1, room, name=f"spare_above[{name}]")
        below = master.add_columns(len(corners) - 1, 1.0, integer=True, name=f"spare_below[{name}]")
        filled = master.add_columns(len(below), 1.0, name=f"chord[{name}]")
        self.columns = [rise, *below, *filled]
        place = {rise: 1.0, **dict(zip(filled, np.diff(corners).tolist(), strict=True))}
        spare = combined((1, {self._beyond: 1.0}), (-self._sigma_mw, place))
        master.add_row(spare, lower=self._sigma_mw * (corners[0] - corners[-1]), name=f"place[{name}]")
        in_order = [column for pair in zip(below, filled, strict=True) for column in pair]
        for earlier, later in pairwise(in_order):
            master.add_row({earlier: 1.0, later: -1.0}, lower=0, name=f"chord_order[{name}]")
        chords = {
            column: -step for column, step in zip(filled, np.diff(chances).tolist(), strict=True) if step > 0
        }
        lines = [((tail_at(t) + s * (t - corners[0])) / self.scale, s / self.scale) for t, s in self._lines()]
        if below:
            master.add_row({rise: 1.0, below[0]: room}, upper=room, name=f"chord_order[{name}]")
            lines.append((0.0, 0.0))
        for start, slope in lines:
            row = {self.column: 1.0, rise: slope, **chords, **dict.fromkeys(below[:1], start - chances[0])}
            master.add_row({c: v for c, v in row.items() if v}, lower=start, name=f"chance[{name}]")
        self.rows, self.is_stale = list(range(first, master.row_count)), False
