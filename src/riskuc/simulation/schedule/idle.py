"""A quick-start unit while it is off."""

from collections.abc import Iterator

import numpy as np

from riskuc.outages.chain import Chain
from riskuc.simulation.schedule.plan import Source
from riskuc.system.base import Bools, Floats
from riskuc.system.series import by_period
from riskuc.system.unit import Unit


def idle_spells(unit: Unit, bus: int, on: Bools, supply_mw: Floats) -> Iterator[Source]:
    """Whether it would start is drawn once for each spell off, and afresh where the chance changes."""
    failing = by_period([unit], "start_failure_probability", len(on))[0]
    spell = (on | (np.diff(failing, prepend=failing[0]) != 0)).cumsum()
    for number in np.unique(spell[supply_mw > 0]).tolist():
        cap_mw = supply_mw * (spell == number)
        first = int(np.flatnonzero(cap_mw)[0])
        chain = Chain(
            f"start {first} {unit.name}", np.zeros((2, 2)), np.array([failing[first], 1 - failing[first]])
        )
        yield Source(unit.name, bus, (chain,), (np.array([0.0, cap_mw.max()]),), cap_mw)
