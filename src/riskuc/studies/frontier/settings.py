"""The settings of `riskuc frontier`."""

from typing import Annotated, Literal

from pydantic import Field

from riskuc.studies.operating.settings import ALL_METHODS, OptimisingStudy, RiskLimit
from riskuc.system.criteria import Method


class FrontierStudy(OptimisingStudy):
    """Cost against the risk limit."""

    study: Literal["frontier"] = "frontier"
    index: Literal["cgrr", "ucr"] = Field("cgrr", description="The risk index whose limit varies.")
    limits: Annotated[tuple[RiskLimit, ...], Field(max_length=200)] = Field(
        (), description="Limits to try. Default: --points of them from 1e-2 to 1e-5, evenly in the logarithm."
    )
    points: int = Field(12, ge=2, le=200, description="How many limits to try where none are given.")
    compare: tuple[Method, ...] = Field(ALL_METHODS[1:], description="Baselines to plot beside it.")
