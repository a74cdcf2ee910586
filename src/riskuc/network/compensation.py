"""Series compensators that change a line's reactance when an overload calls for it (Wangdee 2005, ch. 9)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from riskuc.network.grid import Grid
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import Curtailment, LinesOut, States
from riskuc.system.base import TIE_MW, Floats

# The nominal setting comes first.
_SETTINGS = (1.0, 0.5, 1.5)


class CompensatedShedding:
    """An Evaluator that keeps whichever settings shed least. Compensators never fail."""

    def __init__(self, grid: Grid, rating_mw: Floats, policy: Policy, lines: Sequence[int]) -> None:
        self._networks = []
        for factors in product(_SETTINGS, repeat=len(lines)):
            reactance_pu = grid.branches.reactance_pu.copy()
            reactance_pu[list(lines)] *= factors
            branches = replace(grid.branches, reactance_pu=reactance_pu)
            self._networks.append(DcShedding(grid, rating_mw, policy, branches))

    @property
    def programs_solved(self) -> int:
        return sum(network.programs_solved for network in self._networks)

    def shed(self, lines_out: LinesOut, states: States) -> Curtailment:
        best = self._networks[0].shed(lines_out, states)
        unavoidable_mw = np.maximum(-states.margin_mw, 0.0)
        for network in self._networks[1:]:
            total_mw = best.shed_mw.sum(axis=1)
            rows = np.flatnonzero(total_mw > unavoidable_mw + TIE_MW)
            if not len(rows) or not best.overloads.any():
                break
            shed_mw = network.shed(lines_out, states[rows]).shed_mw
            better = shed_mw.sum(axis=1) < total_mw[rows] - TIE_MW
            best.shed_mw[rows[better]] = shed_mw[better]
        return best

    def screen(self, lines_out: LinesOut, load_share: Floats) -> Callable[[Floats], Floats]:
        return self._networks[0].screen(lines_out, load_share)
