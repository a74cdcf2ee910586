"""The settings of `riskuc assess`."""

from typing import Literal

from pydantic import Field

from riskuc.studies.core.study import ScheduleSetting
from riskuc.studies.operating.settings import OperatingStudy
from riskuc.system.base import Megawatts


class AssessStudy(OperatingStudy):
    """The risk of a given schedule."""

    study: Literal["assess"] = "assess"
    schedule: ScheduleSetting = Field(
        None, description="A result.json or a schedule table. Default: the units' output_mw column."
    )
    network: bool = Field(
        False, description="Check the line ratings, and give the CGRR that sees the network."
    )
    response: Megawatts | None = Field(None, description="Give the response risk for this many MW.")
    extra_load: bool = Field(False, description="Find the further load that --max-ucr allows.")
    check: bool = Field(False, description="Check the CGRR by Monte Carlo simulation.")
    samples: int = Field(1_000_000, ge=1000, le=10**9, description="Samples a period for --check.")
    seed: int = Field(0, ge=0, lt=2**63, description="Fixes the samples of --check.")
