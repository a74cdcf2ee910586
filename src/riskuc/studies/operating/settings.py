"""The settings shared by the studies of a day's operation: solve, assess, sweep and frontier."""

from typing import Annotated

from pydantic import Field

from riskuc.studies.core.study import FromFile, SteppedStudy
from riskuc.system.base import Megawatts, Minutes, Name, Probability, SeriesMw
from riskuc.system.criteria import HealthyTie, LoadErrorForm, Method, OutageForm
from riskuc.system.horizon import Profile
from riskuc.system.state import EarlierPlan
from riskuc.system.wind_drop import WindDropModel

RiskLimit = Annotated[float, Field(ge=1e-12, le=1)]
ALL_METHODS: tuple[Method, ...] = ("optimal", "n-1", "n-1-response", "n-1-eld", "ucr-eld", "redispatch")


class OperatingStudy(SteppedStudy):
    max_cgrr: RiskLimit | None = Field(
        None, description="Limit in every period on CGRR, the committed generators' response risk."
    )
    max_network_cgrr: RiskLimit | None = Field(
        None,
        description="Limit in every period on the CGRR that sees the lines and their outages. Implies --network.",
    )
    max_ucr: RiskLimit | None = Field(
        None, description="Limit in every period on UCR, the unit commitment risk."
    )
    min_healthy: Probability | None = Field(None, description="Least chance of the healthy state.")
    max_eens: float | None = Field(
        None, ge=1e-9, le=1e7, description="Limit on expected unserved energy in every period, MWh an hour."
    )
    voll: float | None = Field(None, ge=0, le=1e8, description="Value of lost load in $/MWh.")
    lead_time: Minutes = Field(60.0, description="Minutes before further units can be on.")
    response_time: Minutes = Field(10.0, description="Minutes that units have to respond to an outage.")
    outage_model: OutageForm = Field("linear", description="Chance of an outage: λT, or 1 − exp(−λT).")
    ramp_scale: float = Field(1.0, ge=0, le=1e3, description="Multiplies every rate of response.")
    load_sigma: float = Field(0.0, ge=0, le=0.33, description="Load forecast deviation as a fraction.")
    load_error: LoadErrorForm = Field(
        "steps", description="The load error: seven steps, or a continuous normal one."
    )
    clearance: Megawatts = Field(0.0, description="The risk limits hold with this many MW more load.")
    resolution: float | None = Field(
        None, ge=1e-3, le=1e4, description="Set-points are multiples of this many MW, or at a limit."
    )
    wind: Annotated[
        Megawatts | SeriesMw | str | Profile | None,
        FromFile("riskuc.formats.native.load:read_wind_output", options=("horizon_asked",)),
        Field(
            description="Wind output now in MW; a comma list, one per hour; or a table with one column of it."
        ),
    ] = None
    wind_drop: Annotated[
        str | WindDropModel | None,
        FromFile("riskuc.formats.native.wind_drop:read_wind_drop"),
        Field(description="A table of drop_fraction and probability, as `riskuc wind` writes it."),
    ] = None
    interruptible: Megawatts = Field(0.0, description="MW of the load that may be shed.")
    interrupt_time: float = Field(10.0, ge=0, le=1e6, description="Minutes that shedding it takes.")
    healthy_tie: HealthyTie = Field(
        "marginal", description="The state in which one further loss leaves exactly the load."
    )
    after: Annotated[
        str | EarlierPlan | None,
        FromFile("riskuc.formats.native.earlier_plan:read_earlier_plan"),
        Field(description="An earlier result.json, or its folder: start from the state that it leaves."),
    ] = None


class OptimisingStudy(OperatingStudy):
    must_run: tuple[Name, ...] = Field((), description="Units that stay on in every period.")
    network: bool = Field(False, description="Hold line ratings under DC flow.")
    line_outages: bool = Field(False, description="With --network, hold them after any one line outage too.")
    gap: float | None = Field(
        None,
        ge=0,
        le=1,
        description="Relative gap. Default: 0.0001 up to 100 unit-hours, 0.001 up to 1,000, else 0.005.",
    )
    time_limit: float = Field(300.0, gt=0, le=1e7, description="Seconds for the whole run.")
    solver: str = Field("highs", pattern=r"^[a-z_0-9]{1,40}$", description="A MILP solver that Pyomo drives.")
    workers: int | None = Field(None, ge=1, le=1024, description="Cores to use. Default: all.")
