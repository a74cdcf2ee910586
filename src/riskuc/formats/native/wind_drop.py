"""The table of how far wind may fall."""

from pathlib import Path

from riskuc.formats.core.faults import validated
from riskuc.formats.tables.records import read_records
from riskuc.system.wind_drop import MAX_DROP_ROWS, WindDrop, WindDropModel

_ALIASES = {"drop": "drop_fraction", "wind drop": "drop_fraction", "fraction": "drop_fraction"}


def read_wind_drop(path: Path | str) -> WindDropModel:
    rows = read_records(path, WindDrop, aliases=_ALIASES, sheet="wind_drop", max_rows=MAX_DROP_ROWS)
    return validated(WindDropModel, {"rows": rows}, str(path))
