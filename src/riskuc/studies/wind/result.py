"""The result of fitting a wind drop model."""

from typing import Any, Literal

from riskuc.studies.core.result import Record, Result
from riskuc.system.base import MAX_MW


class FittedClass(Record):
    """The drops that followed an output from `from_mw` up to `to_mw`, one probability for each fraction."""

    from_mw: float
    to_mw: float
    samples: int
    too_few: bool
    mean_drop: float
    probabilities: tuple[float, ...]


class WindResult(Result):
    study: Literal["wind"] = "wind"
    columns: tuple[str, ...]
    interval_min: float
    lead_time_min: float
    capacity_mw: float
    mean_output_mw: float
    samples: int
    drop_fractions: tuple[float, ...]
    classes: tuple[FittedClass, ...]
    wind_mw: float | None = None
    # The class that holds wind_mw.
    now: FittedClass | None = None

    def rows_by_table(self) -> dict[str, list[dict[str, Any]]]:
        """`wind_drop` is what --wind-drop reads; its top class takes any higher output too."""
        drops = [
            {
                "from_mw": fitted.from_mw,
                "to_mw": MAX_MW if fitted is self.classes[-1] else fitted.to_mw,
                "drop_fraction": fraction,
                "probability": probability,
            }
            for fitted in self.classes
            for fraction, probability in zip(self.drop_fractions, fitted.probabilities, strict=True)
            if probability > 0
        ]
        return {
            "wind_drop": drops,
            "classes": [each.model_dump(exclude={"probabilities"}) for each in self.classes],
        }
