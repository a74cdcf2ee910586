"""A file as `export_to_netcdf` writes it: a variable for each column, and one for each attribute's series."""

import datetime as dt
import io
import math
import re
import threading
from pathlib import Path
from typing import Any

import numpy as np

from riskuc.errors import InputError
from riskuc.formats.core.faults import shown
from riskuc.formats.core.files import read_bytes
from riskuc.formats.external.pypsa.attributes import DEFAULTS, is_read
from riskuc.formats.external.pypsa.tables import Components, Network, snapshot_table

# Compression hides how much a file holds.
_MOST_VALUES = 50_000_000
_SECONDS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}
_SECONDS_OF_PARTS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
# The netCDF library is not safe in threads, in which the service reads its jobs.
_ONE_AT_A_TIME = threading.Lock()


def netcdf_network(path: Path) -> Network:
    import netCDF4

    data = read_bytes(path)
    try:
        with _ONE_AT_A_TIME:
            if not data.startswith(b"CDF"):
                _require_self_contained(data, path)
            # From memory, since the library would take some names for addresses to fetch.
            with netCDF4.Dataset("network", memory=data) as dataset:
                dataset.set_auto_mask(False)
                return _File(dataset, str(path)).network()
    except InputError:
        raise
    # A damaged or foreign file raises errors of many kinds.
    except Exception as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read as a PyPSA network in netCDF: {cause}") from None


def _require_self_contained(data: bytes, path: Path) -> None:
    """netCDF-4 is HDF5, which can point at other files. netCDF4 follows as it opens one; h5py can look first."""
    import h5py

    with h5py.File(io.BytesIO(data), "r") as file:
        links: dict[bytes, int] = {}
        file.id.links.visit(lambda name, link: links.update({name: link.type}), info=True)
        outside = [name for name, kind in links.items() if kind != h5py.h5l.TYPE_HARD]
        for name in () if outside else links:
            if isinstance(item := file[name], h5py.Dataset) and (item.external or item.is_virtual):
                outside.append(name)
    if outside:
        raise InputError(
            f"{path}: {shown(outside[0].decode(errors='replace'))} is a link, or keeps its values in another "
            "file; a network must be whole in one file, as export_to_netcdf writes it"
        )


class _File:
    def __init__(self, dataset: Any, place: str) -> None:
        self._dataset, self._variables, self._place = dataset, dataset.variables, place
        self._values_read = 0

    def network(self) -> Network:
        if "buses_i" not in self._variables:
            raise InputError(f"{self._place}: this netCDF file has no buses, so it is no PyPSA network")
        snapshots = snapshot_table(self._table("snapshots", "snapshots"))
        snapshots.names = snapshots.names or ["now"]
        tables = {name: self._table(name, f"{name}_i") for name in DEFAULTS}
        name = str(getattr(self._dataset, "network_name", ""))
        return Network(self._place, name, snapshots, tables, self._labels("scenario"))

    def _table(self, table: str, index: str) -> Components:
        found = Components(f"{self._place}, {table}", self._labels(index))
        for key, variable in self._variables.items():
            attribute = key.removeprefix(f"{table}_")
            if attribute == key or key in self._dataset.dimensions:
                continue
            if index in variable.dimensions:
                found.columns[attribute] = self._values(key, index).tolist()
            elif attribute.startswith("t_") and not is_read(table, attribute[2:]):
                found.series[attribute[2:]] = {}
            elif attribute.startswith("t_"):
                values = self._values(key, f"{key}_i", "snapshots").astype(float)
                found.series[attribute[2:]] = dict(zip(self._labels(f"{key}_i"), values, strict=True))
            elif attribute.startswith("pw_"):
                found.curves[attribute[3:]] = self._curves(key)
        return found

    def _curves(self, key: str) -> dict[str, Any]:
        names, parts = f"{key}_i", f"{key}_attr_i"
        [points] = set(self._variables[key].dimensions) - {names, parts, "scenario"}
        order = np.argsort([not part.endswith("_pu") for part in self._labels(parts)], kind="stable")
        values = self._values(key, names, points, parts).astype(float)[:, :, order]
        return dict(zip(self._labels(names), values, strict=True))

    def _labels(self, key: str) -> list[str]:
        return [str(label) for label in self._values(key, key).tolist()] if key in self._variables else []

    def _values(self, key: str, *dimensions: str) -> Any:
        """Along these dimensions, and of the first scenario."""
        variable = self._variables[key]
        self._values_read += math.prod(variable.shape)
        if self._values_read > _MOST_VALUES:
            raise InputError(f"{self._place}: more values than the limit of {_MOST_VALUES:,}")
        values = np.asarray(variable[...])
        own = list(variable.dimensions[: values.ndim])
        if "scenario" in own and key != "scenario":
            # A series has its scenarios in the order of the others' coordinate.
            values = values.take(0, axis=own.index("scenario"))
            own.remove("scenario")
        if values.dtype == np.float32:
            # 0.1 stays 0.1, so that weightings and limits still compare as they were meant.
            values = values.astype(str).astype(float)
        values = values.transpose([own.index(dimension) for dimension in dimensions])
        if since := re.fullmatch(r"(\w+) since (.+)", str(getattr(variable, "units", ""))):
            unit_s, first = (_SECONDS | _SECONDS_OF_PARTS)[since[1]], dt.datetime.fromisoformat(since[2])
            return np.array([str(first + dt.timedelta(seconds=round(v * unit_s))) for v in values.tolist()])
        return values
