"""The settings shared by the studies of a day's operation: solve, assess, sweep and frontier."""

from typing import Annotated, Literal

from pydantic import Field

from riskuc.studies.study import FromFile, ParallelStudy, SystemStudy
from riskuc.system.base import HourlyMegawatts, Megawatts, Minutes, Name, Probability
from riskuc.system.criteria import HealthyTie, Method, OutageForm
from riskuc.system.schedule import StatedSchedule
from riskuc.system.wind_drop import WindDropModel

RiskLimit = Annotated[float, Field(ge=1e-12, le=1)]
ALL_METHODS: tuple[Method, ...] = ("optimal", "n-1", "n-1-response", "n-1-eld", "ucr-eld", "redispatch")


class OperatingStudy(SystemStudy):
    load: Annotated[
        Megawatts | HourlyMegawatts | str | None,
        FromFile("riskuc.formats.series:read_load"),
        Field(description="MW; a comma list, one per hour; or a table with a load_mw column."),
    ] = None
    max_cgrr: RiskLimit | None = Field(None, description="Limit on CGRR in every period.")
    max_ucr: RiskLimit | None = Field(None, description="Limit on UCR in every period.")
    min_healthy: Probability | None = Field(None, description="Least chance of the healthy state.")
    max_eens: float | None = Field(
        None, ge=1e-9, le=1e7, description="Limit on expected unserved energy in every period, MWh."
    )
    voll: float | None = Field(None, ge=0, le=1e8, description="Value of lost load in $/MWh.")
    lead_time: Minutes = Field(60.0, description="Minutes before further units can be on.")
    response_time: Minutes = Field(10.0, description="Minutes that units have to respond to an outage.")
    outage_model: OutageForm = Field("linear", description="Chance of an outage: λT, or 1 − exp(−λT).")
    ramp_scale: float = Field(1.0, ge=0, le=1e3, description="Multiplies every rate of response.")
    load_sigma: float = Field(0.0, ge=0, le=0.33, description="Load forecast deviation as a fraction.")
    wind: Megawatts | HourlyMegawatts | None = Field(
        None, description="Wind output now in MW; or a comma list, one per hour."
    )
    wind_drop: Annotated[
        str | WindDropModel | None,
        FromFile("riskuc.formats.wind_drop:read_wind_drop"),
        Field(description="A table of drop_fraction and probability, as `riskuc wind` writes it."),
    ] = None
    interruptible: Megawatts = Field(0.0, description="MW of the load that may be shed.")
    interrupt_time: float = Field(10.0, ge=0, le=1e6, description="Minutes that shedding it takes.")
    healthy_tie: HealthyTie = Field(
        "marginal", description="The state in which one further loss leaves exactly the load."
    )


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


class SolveStudy(OptimisingStudy):
    """The cheapest schedule within the risk limits, or a baseline."""

    study: Literal["solve"] = "solve"
    method: Method = Field("optimal", description="How to choose the schedule.")
    compare: tuple[Method, ...] = Field(("n-1-eld",), description="Methods to show beside the result.")
    price_risk: bool | None = Field(
        None,
        description="Also solve without risk limits, to show their cost. Default: up to 1,000 unit-hours.",
    )
    window: int | None = Field(
        None, ge=1, description="Roll over the horizon, fixing this many hours a step."
    )
    look_ahead: int = Field(24, ge=0, description="Further hours that each step of --window sees.")


class AssessStudy(OperatingStudy):
    """The risk of a given schedule."""

    study: Literal["assess"] = "assess"
    schedule: Annotated[
        str | StatedSchedule | None,
        FromFile("riskuc.formats.schedule:read_schedule"),
        Field(description="A result.json or a schedule table. Default: the units' output_mw column."),
    ] = None
    response: Megawatts | None = Field(None, description="Give the response risk for this many MW.")
    extra_load: bool = Field(False, description="Find the further load that --max-ucr allows.")
    check: bool = Field(False, description="Check the CGRR by Monte Carlo simulation.")
    samples: int = Field(1_000_000, ge=1000, le=10**9, description="Samples a period for --check.")
    seed: int = Field(0, ge=0, lt=2**63, description="Fixes the samples of --check.")


class SweepStudy(OptimisingStudy, ParallelStudy):
    """Methods side by side over a range of loads, or of another setting."""

    study: Literal["sweep"] = "sweep"
    loads: Annotated[str, Field(max_length=100)] | HourlyMegawatts | None = Field(
        None, description="Single-hour loads as A:B:STEP, ends included, or a comma list."
    )
    methods: tuple[Method, ...] = Field(ALL_METHODS, min_length=1, description="Methods to compare.")
    vary: (
        Literal["lead_time", "response_time", "failure_scale", "ramp_scale", "load_sigma", "wind"] | None
    ) = Field(None, description="A further setting to vary over --values.")
    values: Annotated[str, Field(max_length=100)] | HourlyMegawatts | None = Field(
        None, description="Values of --vary, as A:B:STEP or a comma list."
    )


class FrontierStudy(OptimisingStudy):
    """Cost against the risk limit."""

    study: Literal["frontier"] = "frontier"
    index: Literal["cgrr", "ucr"] = Field("cgrr", description="The risk index whose limit varies.")
    limits: Annotated[tuple[RiskLimit, ...], Field(max_length=200)] = Field(
        (), description="Limits to try. Default: --points of them from 1e-2 to 1e-5, evenly in the logarithm."
    )
    points: int = Field(12, ge=2, le=200, description="How many limits to try where none are given.")
    compare: tuple[Method, ...] = Field(ALL_METHODS[1:], description="Baselines to plot beside it.")
