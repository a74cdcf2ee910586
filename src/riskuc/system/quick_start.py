"""What is not running, but can help some minutes after it is called."""

from typing import Annotated, Literal

from pydantic import Field

from riskuc.system.base import (
    Megawatts,
    Name,
    Probability,
)
from riskuc.system.series import Varying

QuickStartKind = Literal["rapid_start", "hot_reserve", "interruptible"]

_USUAL_LEAD_MIN = {"rapid_start": 10.0, "hot_reserve": 60.0, "interruptible": 10.0}


class QuickStart(Varying):
    """Capacity, or load that may be shed, that arrives some minutes into the lead time."""

    name: Name
    kind: QuickStartKind
    p_max_mw: Megawatts
    bus: Name | None = None
    lead_time_min: Annotated[float, Field(ge=0, le=1e6)] | None = None
    # A constant chance of being unavailable, in place of the kind's Markov model.
    unavailability: Probability | None = None

    @property
    def arrives_min(self) -> float:
        return _USUAL_LEAD_MIN[self.kind] if self.lead_time_min is None else self.lead_time_min
