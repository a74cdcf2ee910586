"""The settings of `riskuc solve`."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from riskuc.studies.operating.settings import OptimisingStudy
from riskuc.system.base import AS_IT_IS, WHOLE_STAYS_WHOLE
from riskuc.system.criteria import Method


def _model_file(name: str) -> str:
    if not name.lower().endswith((".lp", ".mps")):
        raise ValueError(f"found {name!r}, expected the name of an .lp or an .mps file")
    return name


class SolveStudy(OptimisingStudy):
    """The cheapest schedule within the risk limits, or a baseline."""

    study: Literal["solve"] = "solve"
    method: Method = Field("optimal", description="How to choose the schedule.")
    compare: tuple[Method, ...] = Field(("n-1-eld",), description="Methods to show beside the result.")
    price_risk: bool | None = Field(
        None,
        description="Also solve without risk limits, to show their cost. Default: up to 1,000 unit-hours.",
    )
    best_effort: bool = Field(
        False,
        description="Where no schedule meets everything, give the least bad one and name what it misses.",
    )
    write_model: Annotated[str, AfterValidator(_model_file)] | None = Field(
        None, max_length=4096, description="Write the final model with its cuts to this .lp or .mps file."
    )
    window: Annotated[float, WHOLE_STAYS_WHOLE, AS_IT_IS] | None = Field(
        None, gt=0, le=1e9, description="Roll over the horizon, fixing this many hours a step."
    )
    look_ahead: Annotated[float, WHOLE_STAYS_WHOLE, AS_IT_IS] = Field(
        24, ge=0, le=1e9, description="Further hours that each step of --window sees."
    )
