"""The settings of `riskuc sweep`."""

from typing import Annotated, Literal

from pydantic import Field

from riskuc.studies.core.study import ParallelStudy
from riskuc.studies.operating.settings import ALL_METHODS, OptimisingStudy
from riskuc.system.base import SeriesMw
from riskuc.system.criteria import Method


class SweepStudy(OptimisingStudy, ParallelStudy):
    """Methods side by side over a range of loads, or of another setting."""

    study: Literal["sweep"] = "sweep"
    loads: Annotated[str, Field(max_length=100)] | SeriesMw | None = Field(
        None, description="Single-hour loads as A:B:STEP, ends included, or a comma list."
    )
    methods: tuple[Method, ...] = Field(ALL_METHODS, min_length=1, description="Methods to compare.")
    vary: (
        Literal["lead_time", "response_time", "failure_scale", "ramp_scale", "load_sigma", "wind"] | None
    ) = Field(None, description="A further setting to vary over --values.")
    values: Annotated[str, Field(max_length=100)] | SeriesMw | None = Field(
        None, description="Values of --vary, as A:B:STEP or a comma list."
    )
