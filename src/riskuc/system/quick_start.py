"""What is not running, but can help some minutes after it is called."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from riskuc.system.base import MAX_HOURS, Megawatts, Name, Probability, RatePerYear
from riskuc.system.series import Varying

QuickStartKind = Literal["rapid_start", "hot_reserve", "interruptible"]

_USUAL_LEAD_MIN = {"rapid_start": 10.0, "hot_reserve": 60.0, "interruptible": 10.0}


class QuickStart(Varying):
    """Capacity, or load that may be shed, that arrives some minutes after its call and is never repaired."""

    never_series: ClassVar[tuple[str, ...]] = ("commit_h", "mean_start_h")

    name: Name
    # Gives the usual lead time, and the chance of being there where nothing below does.
    kind: QuickStartKind | None = None
    p_max_mw: Megawatts
    bus: Name | None = None
    # Hours before it is called.
    commit_h: Annotated[float, Field(ge=0, le=MAX_HOURS)] = 0.0
    start_failure_probability: Probability = 0.0
    lead_time_min: Annotated[float, Field(ge=0, le=1e6)] | None = None
    # A constant chance of being unavailable.
    unavailability: Probability | None = None
    # Mean of a further, exponentially distributed wait.
    mean_start_h: Annotated[float, Field(ge=1e-3, le=1e9)] | None = None
    failure_rate_per_yr: RatePerYear = 0.0

    @model_validator(mode="before")
    @classmethod
    def _at_once_without_a_kind(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("kind") is None and values.get("lead_time_min") is None:
            return values | {"lead_time_min": 0.0}
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.unavailability is not None and has_start_data(self):
            raise ValueError(
                "unavailability and start_failure_probability, mean_start_h or failure_rate_per_yr "
                "are both given; keep one"
            )
        return self

    @model_serializer(mode="wrap")
    def _dumped(self, handler: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
        # The digest of a study leaves out defaults, and this one depends on the kind.
        values = self._with_lists(handler)
        if info.exclude_defaults and self.kind is None and not self.lead_time_min:
            values.pop("lead_time_min", None)
        return values

    @property
    def arrives_min(self) -> float:
        usual_min = _USUAL_LEAD_MIN[self.kind] if self.kind else 0.0
        lead_min = usual_min if self.lead_time_min is None else self.lead_time_min
        return round(60 * self.commit_h, 9) + lead_min


def has_start_data(resource: QuickStart) -> bool:
    return bool(resource.start_failure_probability or resource.mean_start_h or resource.failure_rate_per_yr)
