"""The state in which one stretch of time leaves a system to the next, and a plan from which it can be told."""

from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field

from riskuc.system.base import MAX_MW, MAX_PERIODS, Megawatts, Name, Value
from riskuc.system.schedule import StatedPeriod
from riskuc.system.system import System
from riskuc.system.time import PLAIN_HOURS, TimeAxis, Timing
from riskuc.system.unit import HoursInState, MeteredMw

# The columns of a unit whose earlier values tell on later periods, or on a budget.
Lasting = Literal[
    "p_min_mw", "p_max_mw", "shutdown_limit_mw", "min_up_h", "min_down_h", "emissions_t_per_mwh"
]
LASTING: tuple[Lasting, ...] = get_args(Lasting)
# Each binds as it stood when the unit started, or stopped.
MINIMUM_TIMES: tuple[Lasting, ...] = ("min_up_h", "min_down_h")

Level = Annotated[float, Field(ge=-MAX_MW * MAX_PERIODS, le=MAX_MW * MAX_PERIODS)]


class _Stored(Value):
    """Unknown keys pass, as in every part of a result."""

    model_config = ConfigDict(extra="ignore")


class UnitState(_Stored):
    # On if positive, off if negative. None where it is free.
    hours: HoursInState | None = None
    output_mw: MeteredMw | None = None
    # Its columns as they stood before. Any other stood as it does in the first period.
    before: dict[Lasting, Megawatts | None] = Field(default_factory=dict)
    # Whether it may not stop at once, since the period before counted on its reserve.
    held_on: bool = False


class StoreState(_Stored):
    charge_mwh: Level
    # The least charge at the end, for a store that states none.
    final_mwh: Level


class Spent(_Stored):
    """What was used of a budget. Several may share a name, and differ in their `from` or members."""

    name: Name
    quantity: str
    since: str | None = None
    members: tuple[Name, ...] = ()
    used: Annotated[float, Field(ge=-1e18, le=1e18)]


class State(_Stored):
    """By name. What it does not name keeps its own initial state."""

    units: dict[Name, UnitState] = Field(default_factory=dict)
    storage: dict[Name, StoreState] = Field(default_factory=dict)
    budgets: tuple[Spent, ...] = ()

    def cleared_from(self, system: System) -> System:
        """The system without the initial values that this replaces, which need not suit today's limits."""
        units = (
            u.updated(initial_h=None, initial_mw=None) if u.name in self.units else u for u in system.units
        )
        stores = (s.updated(initial_mwh=0.0) if s.name in self.storage else s for s in system.storage)
        return system.model_copy(update={"units": tuple(units), "storage": tuple(stores)})


class Handover(_Stored):
    """What a result holds beside its schedule, so that the state at any time of it can be told."""

    began_with: State
    # By unit and column: one value, or one for each period.
    unit_columns: dict[Name, dict[Lasting, Annotated[tuple[Megawatts, ...], Field(min_length=1)]]]
    # By unit: the periods, from 1, after which it is held on.
    held_on: dict[Name, tuple[int, ...]] = Field(default_factory=dict)


class EarlierPeriod(StatedPeriod):
    storage_level_mwh: dict[str, Level] = Field(default_factory=dict)


class EarlierPlan(Value):
    """All that `--after` needs of a result."""

    periods: Annotated[tuple[EarlierPeriod, ...], Field(min_length=1, max_length=MAX_PERIODS)]
    time: Timing = PLAIN_HOURS
    # Release 0.1 stored none.
    handover: Handover | None = None
    units_out: tuple[Name, ...] = ()
    best_effort: bool = False
    violations: tuple[str, ...] = ()

    @property
    def axis(self) -> TimeAxis:
        return self.time.over(len(self.periods))
