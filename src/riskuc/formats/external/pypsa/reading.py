"""What the parts of the mapping share while they turn a network into records."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from riskuc.errors import some_names
from riskuc.formats.core.faults import gathered, raise_faults, shown, suggestion, validated
from riskuc.formats.core.notices import notify
from riskuc.formats.external.pypsa.attributes import DEFAULTS, OWN_COLUMNS
from riskuc.formats.external.pypsa.component import Component, components
from riskuc.formats.external.pypsa.snapshots import Clock
from riskuc.formats.external.pypsa.tables import Network
from riskuc.formats.external.unsupported import Unsupported
from riskuc.system.base import HOURS_PER_YEAR, Floats
from riskuc.system.network import Bus, Line

M = TypeVar("M", bound=BaseModel)

_CAPACITIES = ("p_nom", "e_nom", "s_nom")


class Reading:
    """`tables` has the components that are active, each with the capacity that it is operated at."""

    def __init__(self, network: Network, clock: Clock, unsupported: Unsupported) -> None:
        self.clock, self.unsupported = clock, unsupported
        self.faults: list[str] = []
        self.tables = {name: list(components(name, found, clock)) for name, found in network.tables.items()}
        self.records: dict[type, list[Any]] = defaultdict(list)
        self._told: dict[str, list[str]] = defaultdict(list)
        self._taken: dict[type, set[str]] = defaultdict(set)
        self._buses = {bus.name for bus in self.tables["buses"]}
        # Only a solved network has capacities that were chosen.
        self._solved = any(
            component.number(f"{name}_opt")
            for table, rows in self.tables.items()
            for name in _CAPACITIES
            if f"{name}_opt" in DEFAULTS[table]
            for component in rows
        )
        for table, rows in self.tables.items():
            if "active" in DEFAULTS[table]:
                self.tables[table] = list(self._in_operation(rows))
        raise_faults(self.faults)

    def _in_operation(self, rows: list[Component]) -> Iterator[Component]:
        for component in rows:
            with gathered(self.faults):
                if not component.flag("active") or not self._is_built(component):
                    self.tell("these are not active, and are left out", component.label)
                    continue
                for end in DEFAULTS[component.table].keys() & {"bus", "bus0", "bus1"}:
                    if (bus := component.text(end)) not in self._buses:
                        cause = f"there is no bus {shown(bus)}{suggestion(bus, self._buses)}"
                        raise component.fault(end, cause if bus else "a value is required")
                yield self._at_fixed_capacity(component)

    def _is_built(self, component: Component) -> bool:
        year = self.clock.investment_period
        if year is None or "lifetime" not in DEFAULTS[component.table]:
            return True
        return 0 <= year - component.number("build_year") < component.number("lifetime")

    def _at_fixed_capacity(self, component: Component) -> Component:
        for name in _CAPACITIES:
            if name in DEFAULTS[component.table] and component.flag(f"{name}_extendable"):
                kept = f"{name}_opt" if self._solved else name
                self.refuse(f"the choice of capacity, {name}_extendable, but only a fixed {kept}", component)
                return component.stating(**{f"{name}_used": component.number(kept, least=0)})
        return component

    def refuse(self, what: str, component: Component) -> None:
        self.unsupported.add(what, component.label)

    def tell(self, what: str, name: str) -> None:
        self._told[what].append(name)

    def give_notices(self) -> None:
        for what, names in self._told.items():
            notify(f"PyPSA: {what}: {some_names(names)}.")

    def add(
        self, model: type[M], component: Component, values: dict[str, Any], own_columns: bool = True
    ) -> str:
        """Make a record, in which an array is a series unless it is flat. Returns its name."""
        name = self._free_name(model, values.get("name", component.name), component)
        values = (self._own_columns(model, component) if own_columns else {}) | values | {"name": name}
        lists = getattr(model, "always_series", ())
        plain = {key: _plain(value, key in lists) for key, value in values.items() if value is not None}
        self.records[model].append(validated(model, plain, component.place))
        return name

    def _free_name(self, model: type, name: str, component: Component) -> str:
        """PyPSA has a set of names for each table, and riskuc one for all resources and one for all lines."""
        taken, wanted = self._taken[model if model in (Bus, Line) else object], name
        while name in taken:
            name = f"{name} ({component.table})"
        if name != wanted:
            self.tell("these share a name with another component, and so have their table after it", name)
        taken.add(name)
        return name

    def pass_over_own_columns(self, part: Component) -> None:
        for name in filter(part.is_set, OWN_COLUMNS[part.table]):
            self.tell(f"these become part of another component, so their own {name} is not used", part.label)

    def _own_columns(self, model: type[BaseModel], component: Component) -> dict[str, Any]:
        source, values = component.source, {}
        for name in OWN_COLUMNS.get(component.table, ()):
            if (name in source.columns or name in source.series) and component.is_set(name):
                values[name] = component.series(name)
        if (mttf_h := values.pop("mttf_h", None)) is not None:
            if (mttf_h < 0.01).any():
                raise component.fault("mttf_h", f"found {mttf_h.min():g}, expected at least 0.01")
            rate = values.setdefault("failure_rate_per_yr", HOURS_PER_YEAR / mttf_h)
            if not np.allclose(rate, HOURS_PER_YEAR / mttf_h, rtol=0.01):
                raise component.fault("mttf_h", "it does not agree with failure_rate_per_yr; keep one")
        for name in [name for name in values if name not in model.model_fields]:
            self.tell(f"a {model.__name__.lower()} has no {name}, so it is not used", component.label)
            del values[name]
        return values


def capacity(component: Component, name: str) -> float:
    return float(component.stated.get(f"{name}_used", component.number(name, least=0)))


def share_of(nominal: float, per_unit: Floats) -> Floats:
    """None of an infinite capacity is 0."""
    return (
        np.where(per_unit == 0, 0.0, np.copysign(math.inf, per_unit))
        if math.isinf(nominal)
        else nominal * per_unit
    )


def _plain(value: Any, always_series: bool) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if always_series:
        return tuple(value.tolist())
    return float(value[0]) if (value == value[0]).all() else value.tolist()
