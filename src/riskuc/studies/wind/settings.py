"""The settings of fitting a wind drop model."""

from typing import Annotated, Literal

from pydantic import Field

from riskuc.studies.core.study import FromFile, TimedStudy
from riskuc.system.base import MAX_MW, Megawatts, Minutes, Name
from riskuc.system.wind_farm import Ramp, Speed
from riskuc.system.wind_series import WindSeries, WindUnit

Capacity = Annotated[float, Field(ge=1e-3, le=MAX_MW)]


class WindStudy(TimedStudy):
    """Fit a wind drop model to a measured series of power or speed."""

    study: Literal["wind"] = "wind"
    series: Annotated[
        str | WindSeries,
        FromFile("riskuc.formats.native.wind_series:read_wind_series", options=("columns", "horizon_asked")),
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
