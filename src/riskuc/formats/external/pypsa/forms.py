"""Whether a source is a PyPSA network. This is asked of every system, so it imports none of the readers."""

from pathlib import Path
from typing import Any

from riskuc.formats.core.files import InMemory, Source, entries, is_folder, read_bytes

_OWN_TABLES = {"units", "load", "demand"}


def is_network(value: Any) -> bool:
    return any(
        kind.__name__ == "Network" and kind.__module__.startswith("pypsa") for kind in type(value).__mro__
    )


def is_pypsa(source: Source) -> bool:
    if isinstance(source, InMemory):
        return is_network(source.value)
    path = Path(source)
    return _is_network_folder(path) if is_folder(path) else path.suffix.lower() in (".nc", ".nc4", ".netcdf")


def _is_network_folder(folder: Path) -> bool:
    """Our own folders may have a generators.csv and a buses.csv too."""
    files = {entry.name.lower(): entry for entry in entries(folder)}
    if not files.keys() & {"network.csv", "snapshots.csv", "loads.csv"} or "buses.csv" not in files:
        return False
    if any(Path(name).stem in _OWN_TABLES for name in files):
        return False
    return "generators.csv" not in files or b"p_max_mw" not in read_bytes(files["generators.csv"])[:2000]
