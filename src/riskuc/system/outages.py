"""Failure data beyond a unit's own columns: Markov transitions, long-run states, and the state now."""

from collections import defaultdict
from typing import Annotated, Self

from pydantic import Field, model_validator

from riskuc.system.base import Megawatts, Name, Probability, Value

_SUM_TOLERANCE = 1e-6
MOST_STATES = 200


class Transition(Value):
    """A move between two capacities of a unit, or between two outputs of each turbine of a wind farm."""

    name: Name
    from_mw: Megawatts
    to_mw: Megawatts
    rate_per_h: Annotated[float, Field(ge=0, le=1000)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.from_mw == self.to_mw:
            raise ValueError(f"from_mw and to_mw are both {self.to_mw:g}")
        return self


class PresentState(Value):
    """Where a unit or a wind farm stands now. `mw` is the unit's capacity, or the output of one turbine."""

    name: Name
    mw: Megawatts
    failed_turbines: Annotated[int, Field(ge=0)] = 0


class UnitState(Value):
    name: Name
    available_mw: Megawatts
    probability: Probability


class UnitStates(Value):
    """Long-run states of multi-state units. A unit's rows replace its outage rate."""

    states: Annotated[tuple[UnitState, ...], Field(min_length=1, max_length=100_000)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, states in self.by_unit().items():
            if len(states) > MOST_STATES:
                raise ValueError(f"{name!r} has {len(states):,} states; at most {MOST_STATES} are allowed")
            total = sum(state.probability for state in states)
            if abs(total - 1) > _SUM_TOLERANCE:
                raise ValueError(f"the probabilities of {name!r} sum to {total:.9g}, not to 1")
        return self

    def by_unit(self) -> dict[str, list[UnitState]]:
        states = defaultdict(list)
        for state in self.states:
            states[state.name].append(state)
        return dict(states)
