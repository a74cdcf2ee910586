"""Ranked state selection: system states in falling order of probability, and the bounds that they give."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from riskuc.outages.component import Component
from riskuc.outages.distribution import MERGE_MW, Distribution

MOST_STATES = 500_000


class _Change(NamedTuple):
    """A move of one component from its likeliest state to another."""

    odds: float
    added_mw: float
    name: str
    available_mw: float


class State(NamedTuple):
    """The state `parent`, with one further component away from its likeliest state."""

    probability: float
    available_mw: float
    change: _Change | None = None
    parent: "State | None" = None

    def changes(self) -> dict[str, float]:
        """The available MW of each component that is not in its likeliest state."""
        changes, state = {}, self
        while state.change and state.parent:
            changes[state.change.name] = state.change.available_mw
            state = state.parent
        return changes


class LolpBounds(NamedTuple):
    lolp_lower: float
    lolp_upper: float
    states_visited: int
    accurate: bool


def ranked_states(components: Sequence[Component]) -> Iterator[State]:
    """Best-first search. Each state has one predecessor, which is at least as likely, so none comes twice."""
    likeliest, changes = _likeliest_and_changes(components)
    heap: list[tuple[float, int, State, int, int]] = []
    arrival = count()

    def offer(parent: State, part: int, rank: int) -> None:
        if part < len(changes) and rank < len(changes[part]):
            probability = parent.probability * changes[part][rank].odds
            heapq.heappush(heap, (-probability, next(arrival), parent, part, rank))

    yield likeliest
    offer(likeliest, 0, 0)
    while heap:
        minus_probability, _, parent, part, rank = heapq.heappop(heap)
        change = changes[part][rank]
        state = State(-minus_probability, parent.available_mw + change.added_mw, change, parent)
        yield state
        offer(state, part + 1, 0)
        offer(parent, part, rank + 1)
        if rank == 0:
            offer(parent, part + 1, 0)


def lolp_bounds(components: Sequence[Component], load: Distribution, tolerance: float) -> LolpBounds:
    """Visit states until those left hold at most `tolerance` times the LOLP found so far."""
    lower, unvisited, visited = 0.0, 1.0, 0
    loads = list(zip((load.mw - MERGE_MW).tolist(), load.probability.tolist(), strict=True))
    for state in islice(ranked_states(components), MOST_STATES):
        visited += 1
        unvisited -= state.probability
        for load_mw, chance in loads:
            if state.available_mw < load_mw:
                lower += state.probability * chance
        # Rounding in so long a subtraction must not close the bounds.
        if (rest := max(unvisited, 0.0) + visited * math.ulp(1.0)) <= tolerance * lower:
            return LolpBounds(lower, min(lower + rest, 1.0), visited, accurate=True)
    if visited < MOST_STATES:
        return LolpBounds(lower, lower, visited, accurate=True)
    return LolpBounds(lower, min(lower + rest, 1.0), visited, accurate=False)


def _likeliest_and_changes(components: Sequence[Component]) -> tuple[State, list[list[_Change]]]:
    """Each component's changes by falling odds, and the components by the odds of their first change."""
    probability, available_mw, changes = 1.0, 0.0, []
    for part in components:
        states = zip(part.states.probability.tolist(), part.states.mw.tolist(), strict=True)
        (best, best_mw), *others = sorted(states, reverse=True)
        probability *= best
        available_mw += best_mw
        changes.append([_Change(p / best, mw - best_mw, part.name, mw) for p, mw in others if p > 0])
    return State(probability, available_mw), sorted(filter(None, changes), key=lambda each: -each[0].odds)
