"""A power system, on its time axis."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from riskuc.system.base import MAX_UNITS, SeriesMw, Value
from riskuc.system.bid import Bid
from riskuc.system.brief import brief
from riskuc.system.change_targets import ChangeError, Targets
from riskuc.system.changes import Change
from riskuc.system.common_mode import CommonMode, mode_faults
from riskuc.system.customers import Sector, SectorShape, SectorShare
from riskuc.system.group_limit import GroupLimit
from riskuc.system.members import member_faults
from riskuc.system.network import Bus, Line
from riskuc.system.outages import PresentState, Transition
from riskuc.system.providers import ProviderCap, ProviderUnit
from riskuc.system.quick_start import QuickStart, has_start_data
from riskuc.system.renewable import Renewable
from riskuc.system.reserve import Reserve
from riskuc.system.series import Series
from riskuc.system.storage import Storage
from riskuc.system.time import PLAIN_HOURS, TimeAxis, Timing
from riskuc.system.unit import Unit
from riskuc.system.wind_farm import WindFarm, with_plain_speeds

T = TypeVar("T")

_VARYING_TABLES: tuple[str, ...] = (
    "units",
    "renewables",
    "storage",
    "standby",
    "fast_reserve",
    "buses",
    "lines",
)
_VARYING_TABLES += ("bids", "reserves", "group_limits", "common_modes")


class System(Value):
    """Units in priority order, and whatever else the source holds. Each series has a value for every period."""

    format: Literal[1] = 1
    name: str = ""
    units: Annotated[tuple[Unit, ...], Field(min_length=1, max_length=MAX_UNITS)]
    time: Timing = PLAIN_HOURS
    load_mw: SeriesMw = ()
    # Least spinning reserve of the units, deliverable within the hour, as in pglib-uc.
    reserve_mw: SeriesMw = ()
    renewables: tuple[Renewable, ...] = ()
    storage: tuple[Storage, ...] = ()
    standby: tuple[QuickStart, ...] = ()
    bids: tuple[Bid, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    group_limits: tuple[GroupLimit, ...] = ()
    changes: tuple[Change, ...] = ()
    common_modes: tuple[CommonMode, ...] = ()
    buses: tuple[Bus, ...] = ()
    lines: tuple[Line, ...] = ()
    # These nine are for `simulate`; `adequacy` reads the transitions and the wind farms too.
    transitions: tuple[Transition, ...] = ()
    present_state: tuple[PresentState, ...] = ()
    wind_farms: tuple[Annotated[WindFarm, AfterValidator(with_plain_speeds)], ...] = ()
    fast_reserve: tuple[QuickStart, ...] = ()
    provider_units: tuple[ProviderUnit, ...] = ()
    provider_caps: tuple[ProviderCap, ...] = ()
    sector_mix: tuple[SectorShare, ...] = ()
    sectors: tuple[Sector, ...] = ()
    sector_shapes: tuple[SectorShape, ...] = ()
    # What the reader assumed or left out; every result repeats these.
    notices: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [*self._repeated_names(), *self._unknown_buses(), *self._uneven_series()]
        faults += [
            f"standby {r.name!r} needs a kind, an unavailability or a start_failure_probability"
            for r in self.standby
            if r.kind is None and r.unavailability is None and not has_start_data(r)
        ]
        for table in ("reserves", "group_limits"):
            for index, row in enumerate(getattr(self, table)):
                place = f"{table}[{index}] ({row.name!r})"
                faults += [f"{place}: {fault}" for fault in member_faults(row, self.resources)]
        for index, mode in enumerate(self.common_modes):
            faults += [
                f"common_modes[{index}] ({mode.name!r}): {fault}" for fault in mode_faults(mode, vars(self))
            ]
        faults += self._change_faults() if self.changes else ()
        if faults:
            raise ValueError("; ".join(faults))
        return self

    def __repr__(self) -> str:
        size = {"format": None, "capacity_mw": sum(unit.p_max_mw for unit in self.units)}
        return brief("System", (dict(self) | size).items())

    __str__ = __repr__

    @property
    def yearly_peak_mw(self) -> float:
        """The sum of the buses' peaks, or else the load's highest; 0 if there is neither."""
        return sum(bus.peak_load_mw for bus in self.buses) or max(self.load_mw, default=0.0)

    @property
    def scheduled(self) -> tuple[Unit | Renewable | Storage | Bid, ...]:
        """What a schedule gives a power to."""
        return (*self.units, *self.renewables, *self.storage, *self.bids)

    @property
    def resources(self) -> tuple[Unit | Renewable | Storage | Bid | QuickStart, ...]:
        return (*self.scheduled, *self.standby)

    def _repeated_names(self) -> Iterator[str]:
        tables = {"unit": self.resources, "bus": self.buses, "line": self.lines, "reserve": self.reserves}
        for kind, records in (tables | {"common mode": self.common_modes}).items():
            for name, count in Counter(record.name for record in records).items():
                if count > 1:
                    yield f"the {kind} name {name!r} stands {count} times"

    def _change_faults(self) -> Iterator[str]:
        targets = Targets(vars(self))
        for index, change in enumerate(self.changes):
            try:
                targets.of(change)
            except ChangeError as error:
                yield f"{change.place or f'changes[{index}]'}, {error}"

    def _unknown_buses(self) -> Iterator[str]:
        known = {bus.name for bus in self.buses}
        for line in self.lines:
            for end in (line.from_bus, line.to_bus):
                if end not in known:
                    yield f"line {line.name!r} ends at the unknown bus {end!r}"
        for share in self.sector_mix:
            if share.bus not in known:
                yield f"sector_mix names the unknown bus {share.bus!r}"
        placed: tuple[Unit | Renewable | Storage | Bid | QuickStart | WindFarm, ...]
        placed = (*self.resources, *self.wind_farms, *self.fast_reserve)
        for resource in placed:
            if known and resource.bus is not None and resource.bus not in known:
                yield f"{resource.name!r} stands at the unknown bus {resource.bus!r}"

    def _uneven_series(self) -> Iterator[str]:
        periods = self.axis.periods
        for label, values in self.every_series():
            if self.load_mw and len(values) not in (1, periods):
                yield f"{label} has {len(values)} periods, but the load has {periods}"

    @property
    def periods(self) -> int:
        return len(self.load_mw)

    @property
    def axis(self) -> TimeAxis:
        """As long as the load or, without one, the longest other series."""
        return self.time.over(
            self.periods or max((len(values) for _, values in self.every_series()), default=0)
        )

    def _varying_tables(self) -> dict[str, tuple[Any, ...]]:
        """Those that hold any series."""
        tables = {table: getattr(self, table) for table in _VARYING_TABLES}
        return {name: rows for name, rows in tables.items() if any(r.series or r.always_series for r in rows)}

    def every_series(self) -> Iterator[tuple[str, Series]]:
        """All but the load, each with a label for messages."""
        if self.reserve_mw:
            yield "reserve_mw", self.reserve_mw
        for records in self._varying_tables().values():
            for record in records:
                yield from ((f"{name} of {record.name!r}", values) for name, values in record.every_series())

    def with_each_series(self, change: Callable[[Series], Series], axis: TimeAxis) -> Self:
        """The system on another axis, onto which `change` puts each series."""
        tables = {
            table: tuple(record.with_each_series(change) for record in records)
            for table, records in self._varying_tables().items()
        }
        own = {name: change(values) for name in ("load_mw", "reserve_mw") if (values := getattr(self, name))}
        return self.model_copy(update=tables | own | {"time": axis.timing})

    def stretch(self, first: int, end: int) -> Self:
        """The periods from `first` up to `end`, with the same initial state."""
        return self.with_each_series(
            lambda values: values[first:end] if len(values) > 1 else values, self.axis.stretch(first, end)
        )

    def by_period(self, build: Callable[[Self], T], ignoring: Collection[str] = ()) -> list[T]:
        """What `build` makes of the equipment as it stands in each period. Like periods share one.

        Periods may differ in the fields that it is `ignoring`, and yet be alike.
        """
        varying = {
            table: rows for table, rows in self._varying_tables().items() if any(r.series for r in rows)
        }
        columns = [
            values
            for rows in varying.values()
            for r in rows
            for name, values in r.series
            if len(values) > 1 and name not in ignoring
        ]
        keys = list(zip(*columns, strict=True)) or [()] * self.periods
        built: dict[tuple[float, ...], T] = {}
        for period, key in enumerate(keys):
            if key not in built:
                now = {table: tuple(record.at(period) for record in rows) for table, rows in varying.items()}
                built[key] = build(self.model_copy(update=now))
        return [built[key] for key in keys]
