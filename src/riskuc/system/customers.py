"""Customer sectors: their part of the load, its shape, and what an interruption costs them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import Name, Probability, Value

DamagePerKw = Annotated[float, Field(gt=0, le=1e6)]
PolicyName = Literal["priority", "pass-1", "pass-2", "proportional"]
LoadModel = Literal["sector", "standard", "series", "constant"]
ShapeKind = Literal["winter", "spring_fall", "summer", "day", "week"]

SHAPE_LENGTHS: dict[ShapeKind, int] = {"winter": 24, "spring_fall": 24, "summer": 24, "day": 7, "week": 52}


class SectorShare(Value):
    """A customer sector's part of the peak load of a bus."""

    bus: Name
    sector: Name
    share: Probability


class Sector(Value):
    """What an interruption of 1, 4 and 8 hours costs a sector's customers, in $/kW."""

    name: Name
    cost_1h_per_kw: DamagePerKw
    cost_4h_per_kw: DamagePerKw
    cost_8h_per_kw: DamagePerKw

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.cost_1h_per_kw <= self.cost_4h_per_kw <= self.cost_8h_per_kw:
            raise ValueError("a longer interruption may not cost less than a shorter one")
        return self


class SectorShape(Value):
    """A factor of a sector's load: for an hour of a season's day, a day from Monday, or a week."""

    sector: Name
    kind: ShapeKind
    number: Annotated[int, Field(ge=1)]
    factor: Annotated[float, Field(ge=0, le=100)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.number > SHAPE_LENGTHS[self.kind]:
            raise ValueError(f"number is {self.number}, but {self.kind} ends at {SHAPE_LENGTHS[self.kind]}")
        return self
