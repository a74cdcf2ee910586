"""The lattice of the total loss under common modes: those of the branches, side by side."""

import numpy as np

from riskuc.risk.lattice import Lattice
from riskuc.risk.mode_blocks import Table
from riskuc.risk.modes import Modes, branches
from riskuc.system.base import Floats

# On a large system the last branches are left out: those this rare together, or those past so many.
_NEGLIGIBLE, _MOST_BRANCHES = 1e-9, 128


class ModeLattice:
    """As a Lattice, but its states are in no order."""

    def __init__(self, loss_mw: Floats, probability: Floats, modes: Modes, ceiling_mw: float) -> None:
        self._shape, self._parts = loss_mw.shape, []
        for branch in branches(loss_mw, probability, modes):
            table = Table(loss_mw, probability, branch.gone, branch.blocks)
            states = Lattice(table.loss_mw, table.probability, ceiling_mw - branch.taken_mw)
            self._parts.append((branch, table, states))
            if branch.may_stop and (branch.later < _NEGLIGIBLE or len(self._parts) >= _MOST_BRANCHES):
                break
        self.mw: Floats = np.concatenate([states.mw + b.taken_mw for b, _, states in self._parts])
        self.probability: Floats = np.concatenate(
            [states.probability * b.chance for b, _, states in self._parts]
        )

    def expectation_by_outage(self, value: Floats) -> Floats:
        """A source is in outage state 0 by its own failure or by a mode."""
        joint, ends = np.zeros(self._shape), np.cumsum([len(states.mw) for *_, states in self._parts])
        for (branch, table, states), own in zip(self._parts, np.split(value, ends[:-1]), strict=True):
            joint += branch.chance * table.by_outage(states.expectation_by_outage(own))
            joint[branch.gone, 0] += branch.chance * (own @ states.probability)
        return joint
