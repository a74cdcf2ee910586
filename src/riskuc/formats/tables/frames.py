"""DataFrames as the sheets of a workbook, so that a frame means what its file would."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.files import InMemory
from riskuc.formats.core.limits import MAX_CELLS
from riskuc.formats.tables.cells import Numeral, clock_text
from riskuc.formats.tables.sheet import Row, Sheet


def is_pandas(value: Any) -> bool:
    return hasattr(value, "index") and hasattr(value, "to_dict")


def has_times(frame: Any) -> bool:
    """Whether the index of a frame or a Series holds times."""
    first = frame.index[0] if len(frame) else None
    return any(
        isinstance(part, dt.date | dt.time | dt.timedelta)
        or hasattr(part, "start_time")
        or bool(re.search(r"\d:\d\d|\d{4}-\d\d-\d\d", str(part)))
        for part in (first if isinstance(first, tuple) else (first,))
    )


class Frames:
    """One frame, or a dict of them as `pandas.read_excel(sheet_name=None)` gives. Rows count from 0, as in `iloc`."""

    def __init__(self, source: InMemory) -> None:
        self.place, self._alone = source.place, not isinstance(source.value, Mapping)
        frames = {self.place: source.value} if self._alone else source.value
        self._frames = {str(name): frame for name, frame in frames.items()}
        self.sheet_names = list(self._frames)

    def sheet(self, name: str) -> Sheet:
        place = self.place if self._alone else f"{self.place}[{name!r}]"
        frame = _as_frame(self._frames[name], name, place)
        if frame.size > MAX_CELLS:
            raise InputError(f"{place}: more cells than the limit of {MAX_CELLS:,}")
        return Sheet(place, _rows(frame))


def _as_frame(value: Any, name: str, place: str) -> Any:
    import pandas as pd

    if not (is_pandas(value) or isinstance(value, list | tuple) or hasattr(value, "ndim")):
        raise InputError(f"{place}: found {type(value).__name__}, expected a DataFrame")
    if not isinstance(value, pd.DataFrame) and len(value) and isinstance(next(iter(value)), Mapping):
        return pd.DataFrame(list(value))
    if isinstance(value, pd.DataFrame):
        return value
    series = pd.Series(value)
    return series.to_frame("load_mw" if name in ("load", "wind", "daily_peaks") else series.name or name)


def _rows(frame: Any) -> Iterator[Row]:
    import pandas as pd

    # All at once, since taking each of many columns is slow.
    table = frame.to_numpy(dtype=object)
    headings = list(map(_heading, frame.columns, frame.dtypes))
    columns = list(zip(table.T.tolist(), pd.isna(table).T.tolist(), strict=True))
    for level, name in enumerate(frame.index.names):
        if (name is not None and name not in frame.columns) or (name is None and has_times(frame)):
            values = frame.index.get_level_values(level)
            headings.insert(level, _heading("time" if name is None else name, values.dtype))
            columns.insert(level, (values.tolist(), values.isna()))
    if headings:
        yield Row(-1, headings)
    texts = [["" if blank else _text(v) for v, blank in zip(*column, strict=True)] for column in columns]
    for number, cells in enumerate(zip(*texts, strict=True)):
        if any(cells):
            yield Row(number, list(cells))


def _heading(name: Any, dtype: Any) -> str:
    heading = "" if re.fullmatch(r"Unnamed: \d+", str(name)) else str(name).strip()
    zone = str(getattr(dtype, "tz", ""))
    return f"{heading} ({zone})" if "/" in zone else heading


def _text(value: Any) -> str:
    if type(value) is float and math.isfinite(value):  # The usual cell, for speed.
        return Numeral(repr(value).removesuffix(".0"))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Real):
        text = str(value).removesuffix(".0")
        return text if "inf" in text else Numeral(text)
    if isinstance(value, dt.timedelta):
        return clock_text(value)
    if isinstance(value, tuple | list):
        items = (
            "=".join(map(_text, item)) if isinstance(item, tuple | list) else _text(item) for item in value
        )
        return "; ".join(items)
    return str(getattr(value, "start_time", value)).strip()
