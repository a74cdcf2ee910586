"""A `pypsa.Network`, which is read through its tables and left as it is."""

from typing import Any

import numpy as np

from riskuc.formats.external.pypsa.attributes import DEFAULTS, is_read
from riskuc.formats.external.pypsa.tables import Components, Network, snapshot_table


def live_network(network: Any, place: str) -> Network:
    scenarios = list(getattr(network, "scenarios", ()))
    weightings = network.snapshot_weightings
    by_period = weightings.index.nlevels > 1
    snapshots = _components(weightings.reset_index() if by_period else weightings, f"{place}, snapshots")
    tables = {name: _table(network, name, f"{place}, {name}", scenarios[:1]) for name in DEFAULTS}
    return Network(place, str(network.name), snapshot_table(snapshots), tables, list(map(str, scenarios)))


def _table(network: Any, table: str, place: str, scenario: list[Any]) -> Components:
    if (static := getattr(network, table, None)) is None:
        return Components(place)
    try:
        holder = network.components[table]
        static, dynamic, piecewise = holder.static, holder.dynamic, getattr(holder, "piecewise", {})
    except (KeyError, AttributeError):
        # Before release 0.33.
        dynamic, piecewise = getattr(network, f"{table}_t", {}), {}
    found = _components(_of_first(static.T, scenario).T if scenario else static, place)
    for attribute, frame in dynamic.items():
        if len(frame.columns):
            frame = _of_first(frame, scenario).reindex(network.snapshots)
            columns = frame.items() if is_read(table, attribute) else ()
            found.series[attribute] = {str(name): _numbers(found, attribute, each) for name, each in columns}
    for attribute, frame in piecewise.items():
        for name in dict.fromkeys(frame.columns.get_level_values(0)):
            parts = sorted(frame[name].columns, key=lambda part: not part.endswith("_pu"))
            found.curves.setdefault(attribute, {})[str(name)] = frame[name][parts].to_numpy(dtype=float)
    return found


def _of_first(frame: Any, scenario: list[Any]) -> Any:
    if not scenario or frame.columns.nlevels == 1:
        return frame
    return frame.loc[:, frame.columns.get_level_values(0) == scenario[0]].droplevel(0, axis=1)


def _components(frame: Any, place: str) -> Components:
    cells = frame.astype(object).where(frame.notna(), None)
    return Components(place, list(map(str, frame.index)), {str(k): v.tolist() for k, v in cells.items()})


def _numbers(found: Components, attribute: str, values: Any) -> Any:
    try:
        return values.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        return np.array([found.number(v, f"{found.place}_t.{attribute}, {values.name!r}") for v in values])
