"""The settings and the result of fitting a wind drop model."""

from typing import Annotated, Any, Literal

from pydantic import Field

from riskuc.studies.result import Record, Result
from riskuc.studies.study import FromFile, Study
from riskuc.system.adequacy import Ramp
from riskuc.system.base import MAX_MW, Megawatts, Minutes, Name
from riskuc.system.simulation_data import Speed
from riskuc.system.wind_series import WindSeries, WindUnit

Capacity = Annotated[float, Field(ge=1e-3, le=MAX_MW)]


class WindStudy(Study):
    """Fit a wind drop model to a measured series of power or speed."""

    study: Literal["wind"] = "wind"
    series: Annotated[
        str | WindSeries,
        FromFile("riskuc.formats.wind_series:read_wind_series", options=("columns",)),
        Field(description="A table of measured power or speed, with a row for each step in time."),
    ]
    columns: tuple[Name, ...] = Field(
        (), description="The columns to use; their outputs add up. Default: all."
    )
    unit: WindUnit | None = Field(
        None, description="Unit of the readings. Default: as the headings say, or MW."
    )
    interval: Minutes | None = Field(None, description="Minutes between rows, where the table has no times.")
    lead_time: Minutes = Field(60.0, description="Minutes within which the wind may fall.")
    wind: Megawatts | None = Field(None, description="Wind output now in MW: shows the drops that follow it.")
    capacity: Capacity | None = Field(
        None, description="Installed MW behind the series. Default for power: its highest reading."
    )
    scale_to: Capacity | None = Field(None, description="Gives the model for this installed capacity in MW.")
    classes: int | None = Field(
        None, ge=1, le=90, description="Classes of output now. Default: by Sturges' rule."
    )
    states: int | None = Field(
        None, ge=2, le=101, description="Drops in each class. Default: by Sturges' rule."
    )
    min_samples: int = Field(100, ge=1, description="A class with fewer samples is reported.")
    cut_in: Speed = Field(15.0, description="For speeds: km/h at which a turbine starts.")
    rated: Speed = Field(50.0, description="For speeds: km/h at which it reaches its rating.")
    cut_out: Speed = Field(90.0, description="For speeds: km/h at which it stops.")
    ramp: Ramp = Field("quadratic", description="For speeds: the power curve from cut-in to rated.")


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
