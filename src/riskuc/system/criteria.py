"""What the operator assumes about risk, and the limits that every period must meet."""

from typing import Literal

from riskuc.system.base import Value
from riskuc.system.wind_drop import WindDropModel

Method = Literal["optimal", "n-1", "n-1-response", "n-1-eld", "ucr-eld", "redispatch"]
OutageForm = Literal["linear", "exponential"]
LoadErrorForm = Literal["steps", "normal"]
HealthyTie = Literal["marginal", "healthy"]


class Conditions(Value):
    lead_time_min: float = 60.0
    response_time_min: float = 10.0
    outage_model: OutageForm = "linear"
    load_sigma: float = 0.0
    load_error: LoadErrorForm = "steps"
    # Further load, for certain. The limits hold with it; a result shows the risks without it.
    clearance_mw: float = 0.0
    wind_drop: WindDropModel | None = None
    # The state in which one further loss leaves exactly the load.
    healthy_tie: HealthyTie = "marginal"


class Limits(Value):
    max_cgrr: float | None = None
    max_network_cgrr: float | None = None
    max_ucr: float | None = None
    min_healthy: float | None = None
    max_eens_mwh: float | None = None
    voll_per_mwh: float | None = None

    @property
    def by_flag(self) -> dict[str, float]:
        """Those that are stated. A value of lost load is no limit."""
        stated = self.model_dump(exclude={"voll_per_mwh"}, exclude_none=True)
        return {name.removesuffix("_mwh"): limit for name, limit in stated.items()}
