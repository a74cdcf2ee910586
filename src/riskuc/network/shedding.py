"""DC load shedding. A state reaches the linear program only if no cheaper proof settles it."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from riskuc.network.flow import Branches
from riskuc.network.grid import Grid
from riskuc.network.island import Island, islands_of
from riskuc.network.policy import Policy
from riskuc.network.states import Curtailment, LinesOut, States
from riskuc.system.base import TIE_MW, Bools, Floats

if TYPE_CHECKING:
    from riskuc.network.program import SheddingProgram

# Numbers that the kept sensitivities, and the kept solutions, may hold.
_CACHED_NUMBERS = 4_000_000


class DcShedding:
    """An Evaluator. Each island balances alone, redispatch is free, and there are no losses.

    `branches` stands in for the grid's own. Without `proofs`, every state is solved.
    """

    def __init__(
        self,
        grid: Grid,
        rating_mw: Floats,
        policy: Policy,
        branches: Branches | None = None,
        proofs: bool = True,
    ) -> None:
        self._grid, self._rating_mw, self._policy, self._proofs = grid, rating_mw, policy, proofs
        self._branches = branches or grid.branches
        kept = 1 + _CACHED_NUMBERS // (len(grid.bus_names) * (1 + len(rating_mw)))
        self._islands = lru_cache(kept)(partial(islands_of, self._branches, rating_mw))
        self._solutions: dict[tuple[LinesOut, bytes], Floats] = {}
        self.programs_solved = 0

    def shed(self, lines_out: LinesOut, states: States) -> Curtailment:
        shed_mw = np.zeros(states.load_mw.shape)
        overloads = np.zeros(len(self._rating_mw), dtype=np.int64)
        unsettled = np.full(len(states), not self._proofs)
        for island in self._islands(lines_out):
            island_shed_mw, overloaded, open_states = self._balance(island, lines_out, states)
            shed_mw += island_shed_mw
            overloads[island.lines] = overloaded.sum(axis=0)
            unsettled |= open_states
        if unsettled.any():
            shed_mw[unsettled] = self._solve(lines_out, states[unsettled])
        shed_mw[shed_mw <= TIE_MW] = 0.0
        return Curtailment(shed_mw, overloads)

    def screen(self, lines_out: LinesOut, load_share: Floats) -> Callable[[Floats], Floats]:
        screens = [island.screen(load_share) for island in self._islands(lines_out)]
        return lambda capacity_mw: np.min([screen(capacity_mw) for screen in screens], axis=0)

    def _balance(self, island: Island, lines_out: LinesOut, states: States) -> tuple[Floats, Bools, Bools]:
        """What an island sheds if its lines allow, the lines then overloaded, and the states left open."""
        load_mw, capacity_mw = states.load_mw * island.member, states.capacity_mw * island.member
        must_take_mw = None if states.must_take_mw is None else states.must_take_mw * island.member
        deficit_mw = -States(capacity_mw, load_mw, must_take_mw).margin_mw
        short = deficit_mw > TIE_MW
        shed_mw = np.zeros(load_mw.shape)
        if short.any():
            order = self._policy.order(self._grid, lines_out, states[short])
            shed_mw[short] = self._policy.split(deficit_mw[short], load_mw[short], order)

        fixed_mw = shed_mw - load_mw
        if must_take_mw is not None:
            fixed_mw += _scaled_to(must_take_mw, -fixed_mw.sum(axis=1))
        output_mw = _scaled_to(capacity_mw, -fixed_mw.sum(axis=1))
        overloaded = island.overloaded(output_mw + fixed_mw)
        unsettled = np.asarray(overloaded.any(axis=1))
        movable = unsettled & ~short
        if movable.any():
            unsettled[movable] = ~island.relievable(
                output_mw[movable], capacity_mw[movable], fixed_mw[movable]
            )
        return shed_mw, overloaded, unsettled

    def _solve(self, lines_out: LinesOut, states: States) -> Floats:
        orders = self._policy.order(self._grid, lines_out, states)
        blocks_mw = self._policy.blocks_mw(states.load_mw)
        must_take_mw = np.zeros(states.load_mw.shape) if states.must_take_mw is None else states.must_take_mw
        if len(self._solutions) * 6 * len(self._grid.bus_names) > _CACHED_NUMBERS:
            self._solutions.clear()
        shed_mw = np.empty(states.load_mw.shape)
        for index, arrays in enumerate(zip(blocks_mw, states.capacity_mw, must_take_mw, strict=True)):
            order = None if orders is None else orders[index]
            key = lines_out, b"".join(part.tobytes() for part in (*arrays, order) if part is not None)
            if key not in self._solutions:
                self._solutions[key] = self._program.shed_mw(lines_out, *arrays, order)
                self.programs_solved += 1
            shed_mw[index] = self._solutions[key]
        return shed_mw

    @cached_property
    def _program(self) -> "SheddingProgram":
        from riskuc.network.program import SheddingProgram

        return SheddingProgram(self._branches, self._rating_mw)


def _scaled_to(supply_mw: Floats, wanted_mw: Floats) -> Floats:
    """Each row scaled down to the wanted total, where it has that much."""
    share = np.clip(wanted_mw / np.maximum(supply_mw.sum(axis=1), TIE_MW**2), 0.0, 1.0)
    return np.asarray(supply_mw * share[:, None])
