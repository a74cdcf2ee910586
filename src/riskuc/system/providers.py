"""Units that sell together, and what they have sold."""

from typing import Annotated

from pydantic import Field

from riskuc.system.base import MAX_HOURS, Megawatts, Name, Value


class ProviderUnit(Value):
    """A unit or a fast reserve unit that belongs to a provider."""

    provider: Name
    unit: Name


class ProviderCap(Value):
    """What a provider has sold: in `hour`, or in every hour that has no row of its own."""

    provider: Name
    energy_mw: Megawatts = 0.0
    reserve_mw: Megawatts = 0.0
    hour: Annotated[int, Field(ge=1, le=MAX_HOURS)] | None = None
