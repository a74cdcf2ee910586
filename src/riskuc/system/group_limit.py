"""A budget, or a rule for each period, that some resources share."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from riskuc.system.base import MAX_COST, Members, Name
from riskuc.system.changes import ForAStretch
from riskuc.system.series import Settled, Varying

Quantity = Literal["energy_mwh", "fuel", "emissions_t", "starts", "output_mw", "units_on", "inertia_mws"]
BUDGETS = ("energy_mwh", "fuel", "emissions_t", "starts")
# Stores, renewables and bids have these too; the others belong to units alone.
OF_ANY_RESOURCE = ("energy_mwh", "output_mw")
Amount = Annotated[float, Field(ge=0, le=100 * MAX_COST)]


class GroupLimit(Varying, ForAStretch):
    """A budget is summed over the stretch. Any other quantity is held in each period of it."""

    never_series: ClassVar[tuple[str, ...]] = ("min", "max", "used_before", "hours")

    name: Name
    # Resources, or groups of units. Empty means all units.
    members: Members = ()
    quantity: Quantity
    min: Amount | None = None
    max: Amount | None = None

    # 1 in the periods of the stretch.
    within: Settled = 1.0
    # Of a budget: what was spent before the first period, and the hours of its stretch from there on.
    used_before: Settled = 0.0
    hours: Settled = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min {self.min:g} is above max {self.max:g}")
        return self

    @model_serializer(mode="wrap")
    def _with_lists(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        step = {"step_min": self.step_min} if self.step_min else {}
        return handler(self) | {name: list(values) for name, values in self.series} | step

    @property
    def is_budget(self) -> bool:
        return self.quantity in BUDGETS
