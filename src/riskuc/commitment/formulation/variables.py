"""The variables of one unit, and the constants that its constraints share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyomo.core import Binary, ConstraintList, VarList

from riskuc.system.unit import Unit

# A Pyomo variable for each period.
Series = list[Any]


class Builder:
    """Adds hourly variables, named families of constraints and cost terms to a Pyomo model."""

    def __init__(self, model: Any, periods: int) -> None:
        self.model = model
        self.periods = range(periods)
        self.cost_terms: list[Any] = []

    def _family(self, name: str, kind: Any, **keywords: Any) -> Any:
        if self.model.component(name) is None:
            self.model.add_component(name, kind(**keywords))
        return self.model.component(name)

    def variable(self, name: str, lower: float | None, upper: float | None) -> Any:
        variable = self._family(name, VarList).add()
        variable.bounds = lower, upper
        return variable

    def hourly(self, name: str, lower: float | None, upper: float | None) -> Series:
        return [self.variable(name, lower, upper) for _ in self.periods]

    def hourly_binary(self, name: str) -> Series:
        family = self._family(name, VarList, domain=Binary)
        return [family.add() for _ in self.periods]

    def require(self, name: str, constraints: Iterable[Any]) -> None:
        family = self._family(name, ConstraintList)
        for constraint in constraints:
            family.add(constraint)


@dataclass(frozen=True)
class UnitVariables:
    unit: Unit
    on: Series
    start: Series
    stop: Series
    # Output above the minimum.
    above: Series
    # The same with spinning reserve added; `above` itself where no reserve is required.
    ready: Series

    @classmethod
    def add(cls, build: Builder, unit: Unit, with_reserve: bool) -> "UnitVariables":
        span_mw = unit.p_max_mw - unit.p_min_mw
        on, start, stop = (build.hourly_binary(name) for name in ("on", "start", "stop"))
        above = build.hourly("above_min_mw", 0, span_mw)
        ready = build.hourly("ready_mw", 0, span_mw) if with_reserve and span_mw else above
        return cls(unit, on, start, stop, above, ready)

    def output_mw(self, t: int) -> Any:
        return self.unit.p_min_mw * self.on[t] + self.above[t]

    @property
    def span_mw(self) -> float:
        return self.unit.p_max_mw - self.unit.p_min_mw

    @property
    def first_hour_mw(self) -> float:
        """Most above the minimum, reserve included, in the hour of a start."""
        return min(self._above_min(self.unit.startup_limit_mw), self.unit.hourly_ramp_up_mw)

    @property
    def last_hour_ready_mw(self) -> float:
        """Most above the minimum, reserve included, in the hour before a stop."""
        return self._above_min(self.unit.shutdown_limit_mw)

    @property
    def last_hour_mw(self) -> float:
        return min(self.last_hour_ready_mw, self.unit.hourly_ramp_down_mw)

    def _above_min(self, limit_mw: float | None) -> float:
        return self.span_mw if limit_mw is None else min(max(limit_mw - self.unit.p_min_mw, 0), self.span_mw)
