"""The geometry of a drawing: a point for each bus, and a path for each line."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from riskuc.report.content import Trace
from riskuc.report.pages.schedule.drawing.layout import places
from riskuc.studies.operating.network_map import NetworkMap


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
        # Lines between the same buses bow apart.
        for (first, second), names in parallel.items():
            start, along = self.bus[first], self.bus[second] - self.bus[first]
            aside = 1j * along * min(0.25, 0.14 / len(index) ** 0.5 / (abs(along) or 1))
            for number, name in enumerate(names):
                self.middle[name] = start + along / 2 + aside * (number - (len(names) - 1) / 2)

    def paths(self, names: Iterable[str]) -> Trace:
        points: list[complex | None] = []
        for name in names:
            line = self.lines[name]
            points += [self.bus[line.from_bus], self.middle[name], self.bus[line.to_bus], None]
        return coordinates(points)

    def buses_of(self, name: str) -> list[str]:
        """Of a resource, or of those that a common mode takes out."""
        members = self.network.common_modes.get(name, (name,))
        return [self.network.bus_of[each] for each in members if each in self.network.bus_of]


def coordinates(points: Iterable[complex | None]) -> Trace:
    """None breaks a line."""
    listed = list(points)
    return {
        "x": [None if z is None else round(z.real, 4) for z in listed],
        "y": [None if z is None else round(z.imag, 4) for z in listed],
    }
