"""A power system, with the hourly series that it brings."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskuc.system.base import MAX_UNITS, HourlyMegawatts, Value
from riskuc.system.network import Bus, Line
from riskuc.system.resources import Renewable, Standby, Storage
from riskuc.system.simulation_data import (
    FastReserve,
    PresentState,
    ProviderCap,
    ProviderUnit,
    Sector,
    SectorShape,
    SectorShare,
    Transition,
    WindFarm,
)
from riskuc.system.unit import Unit


class System(Value):
    """Units in priority order, and whatever else the source holds. Periods are hours."""

    format: Literal[1] = 1
    name: str = ""
    units: Annotated[tuple[Unit, ...], Field(min_length=1, max_length=MAX_UNITS)]
    load_mw: HourlyMegawatts = ()
    # Least spinning reserve of the units, deliverable within the hour, as in pglib-uc.
    reserve_mw: HourlyMegawatts = ()
    renewables: tuple[Renewable, ...] = ()
    storage: tuple[Storage, ...] = ()
    standby: tuple[Standby, ...] = ()
    buses: tuple[Bus, ...] = ()
    lines: tuple[Line, ...] = ()
    # These nine are for `simulate`; `adequacy` reads the transitions and the wind farms too.
    transitions: tuple[Transition, ...] = ()
    present_state: tuple[PresentState, ...] = ()
    wind_farms: tuple[WindFarm, ...] = ()
    fast_reserve: tuple[FastReserve, ...] = ()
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
        if faults:
            raise ValueError("; ".join(faults))
        return self

    @property
    def yearly_peak_mw(self) -> float:
        """The sum of the buses' peaks, or else the highest hour of the load; 0 if there is neither."""
        return sum(bus.peak_load_mw for bus in self.buses) or max(self.load_mw, default=0.0)

    @property
    def resources(self) -> tuple[Unit | Renewable | Storage | Standby, ...]:
        return (*self.units, *self.renewables, *self.storage, *self.standby)

    def _repeated_names(self) -> Iterator[str]:
        for kind, records in (("unit", self.resources), ("bus", self.buses), ("line", self.lines)):
            for name, count in Counter(record.name for record in records).items():
                if count > 1:
                    yield f"the {kind} name {name!r} stands {count} times"

    def _unknown_buses(self) -> Iterator[str]:
        known = {bus.name for bus in self.buses}
        for line in self.lines:
            for end in (line.from_bus, line.to_bus):
                if end not in known:
                    yield f"line {line.name!r} ends at the unknown bus {end!r}"
        for share in self.sector_mix:
            if share.bus not in known:
                yield f"sector_mix names the unknown bus {share.bus!r}"
        placed: tuple[Unit | Renewable | Storage | Standby | WindFarm | FastReserve, ...]
        placed = (*self.resources, *self.wind_farms, *self.fast_reserve)
        for resource in placed:
            if known and resource.bus is not None and resource.bus not in known:
                yield f"{resource.name!r} stands at the unknown bus {resource.bus!r}"

    def _uneven_series(self) -> Iterator[str]:
        series = [
            ("reserve_mw", self.reserve_mw),
            *((f"renewable {renewable.name!r}", renewable.max_mw) for renewable in self.renewables),
            *((f"bus {bus.name!r}", bus.load_mw) for bus in self.buses),
        ]
        for label, values in series:
            if values and self.load_mw and len(values) != self.periods:
                yield f"{label} has {len(values)} hours, but the load has {self.periods}"

    @property
    def periods(self) -> int:
        return len(self.load_mw)
