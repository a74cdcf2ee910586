"""The geometry of a drawing: a point for each bus, and a path for each line."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from riskuc.report.content import Trace
from riskuc.report.pages.schedule.drawing.layout import places
from riskuc.studies.operating.network_map import NetworkMap

_MOST_BUSES_AVOIDED = 300


class Plan:
    """A point is a complex number, x + iy."""

    def __init__(self, network: NetworkMap) -> None:
        self.network, self.lines = network, {line.name: line for line in network.lines}
        index = {bus.name: at for at, bus in enumerate(network.buses)}
        ends = np.array([(index[line.from_bus], index[line.to_bus]) for line in network.lines])
        at = places(np.array([(bus.x, bus.y) for bus in network.buses], dtype=float), ends)
        self.width, self.height = at.max(axis=0).tolist()
        self.bus = {name: complex(*xy) for name, xy in zip(index, at.tolist(), strict=True)}
        self.middle: dict[str, complex] = {}
        parallel = defaultdict(list)
        for line in network.lines:
            parallel[tuple(sorted((line.from_bus, line.to_bus)))].append(line.name)
        points, gap = at[:, 0] + 1j * at[:, 1], 0.14 / len(index) ** 0.5
        # Lines between the same buses bow apart.
        for (first, second), names in parallel.items():
            start, along = self.bus[first], self.bus[second] - self.bus[first]
            aside = 1j * along * min(0.25, gap / (abs(along) or 1))
            bow = _bow(points, start, along, aside) if len(index) <= _MOST_BUSES_AVOIDED else 0
            for number, name in enumerate(names):
                self.middle[name] = start + along / 2 + aside * (bow + number - (len(names) - 1) / 2)

    def paths(self, names: Iterable[str]) -> Trace:
        points: list[complex | None] = []
        for name in names:
            line = self.lines[name]
            points += [self.bus[line.from_bus], self.middle[name], self.bus[line.to_bus], None]
        return coordinates(points)

    def beside(self, name: str) -> complex:
        """A step of 1 across the line, to the side to which it bows."""
        start, end = self.bus[self.lines[name].from_bus], self.bus[self.lines[name].to_bus]
        bowed = self.middle[name] - (start + end) / 2
        across = bowed if abs(bowed) > 1e-9 else -1j * (end - start) * (1 if end.real > start.real else -1)
        return across / (abs(across) or 1)

    def buses_of(self, name: str) -> list[str]:
        """Of a resource, or of those that a common mode takes out."""
        members = self.network.common_modes.get(name, (name,))
        return [self.network.bus_of[each] for each in members if each in self.network.bus_of]


def _bow(points: np.ndarray, start: complex, along: complex, aside: complex) -> float:
    """By how many times `aside` a line bends, so as not to seem to touch a bus that it only passes."""
    if not along:
        return 0.0
    # The line runs from 0 to 1 here.
    local, step = (points - start) / along, abs(aside / along)
    passed = local[(local.real > 0.05) & (local.real < 0.95)]
    bend = step * (1 - np.abs(2 * passed.real - 1))
    return max((0, 1, -1, 2, -2), key=lambda bow: np.abs(passed.imag - bow * bend).min(initial=0.6 * step))


def coordinates(points: Iterable[complex | None]) -> Trace:
    """None breaks a line."""
    listed = list(points)
    return {
        "x": [None if z is None else round(z.real, 4) for z in listed],
        "y": [None if z is None else round(z.imag, 4) for z in listed],
    }
