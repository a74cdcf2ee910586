"""Indexed Pyomo components. Here periods count from 0; in an index they count from 1."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo import core as pyo

from riskuc.commitment.formulation.unit_limits import UnitLimits
from riskuc.system.case import Case
from riskuc.system.members import members_of

# A Pyomo variable for each period.
Series = list[Any]


class Builder:
    """Adds to the model's families of variables and constraints, each indexed [owner..., period], and to its cost."""

    def __init__(self, case: Case) -> None:
        self.model = model = pyo.ConcreteModel()
        self.periods, self.step_h = range(case.periods), case.axis.step_h
        self.cost_terms: list[Any] = []
        # Binaries that say that a variable has reached a level: (binary, variable, level).
        self.thresholds: list[tuple[Any, Any, float]] = []
        # By name. A bus or a pool that bears a unit's name only keeps that unit from being a twin.
        self.owned: dict[str, Series] = {unit.name: [] for unit in case.system.units}
        model.units = pyo.Set(initialize=[unit.name for unit in case.system.units])
        model.periods = pyo.RangeSet(case.periods)
        for name in ("on", "start", "stop"):
            model.add_component(name, pyo.Var(model.units, model.periods, domain=pyo.Binary))

    def variables(
        self, name: str, bounds: Mapping[int, tuple[Any, Any]], *owner: Any, domain: Any = pyo.Reals
    ) -> Series:
        """`bounds` has an entry for each period that gets a variable."""
        if self.model.component(name) is None:
            self.model.add_component(name, pyo.Var(pyo.Set(dimen=len(owner) + 1), domain=domain, dense=False))
        family = self.model.component(name)
        indices = [(*owner, t + 1) for t in bounds]
        family.index_set().update(indices)
        variables = [family[index] for index in indices]
        for variable, limits in zip(variables, bounds.values(), strict=True):
            variable.bounds = limits
        if owner:
            self.owned.get(owner[0], []).extend(variables)
        return variables

    def up_to(self, name: str, upper: Iterable[float], *owner: Any) -> Series:
        """A variable from 0 for every period."""
        return self.variables(name, {t: (0, most) for t, most in enumerate(upper)}, *owner)

    def require(self, name: str, constraints: Mapping[int, Any], *owner: Any) -> None:
        """`constraints` go by period."""
        if constraints and self.model.component(name) is None:
            self.model.add_component(name, pyo.Constraint(pyo.Any))
        family = self.model.component(name)
        for t, constraint in constraints.items():
            family[(*owner, t + 1) if owner else t + 1] = constraint


class UnitVariables(UnitLimits):
    def __init__(self, build: Builder, case: Case, index: int) -> None:
        super().__init__(case, index)
        self.name, model = self.unit.name, build.model
        fuel_limits = [x for x in case.system.group_limits if x.quantity == "fuel"]
        self.fuel_limits = [limit for limit in fuel_limits if members_of(limit, [self.unit])[0]]
        # Fuel an hour, where a limit counts it.
        self.fuel: list[Any] = []
        self.on, self.start, self.stop = (
            [family[self.name, t + 1] for t in build.periods]
            for family in (model.on, model.start, model.stop)
        )
        build.owned[self.name] += self.on + self.start + self.stop
        # Output above the minimum; and that plus spinning reserve, where any is required.
        self.above = self.ready = build.up_to("above_min_mw", self.span_mw, self.name)
        ramped = [members_of(r, [self.unit])[0] for r in case.system.reserves if r.shares_ramp]
        if (case.reserve_mw.any() or any(ramped)) and any(self.span_mw):
            self.ready = build.up_to("ready_mw", self.span_mw, self.name)
