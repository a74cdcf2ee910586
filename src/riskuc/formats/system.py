"""A system from any of the forms that users have. Outside formats are imported on use, for a quick start."""

import datetime
import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.formats.core.faults import validated
from riskuc.formats.core.files import is_file, is_folder, read_bytes
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.core.text import decode
from riskuc.formats.native.builtin import builtin_names, builtin_path
from riskuc.formats.native.results import require_known_format
from riskuc.formats.native.system_tables import tables_system
from riskuc.formats.native.table_sets import folder_tables, lone_table, workbook_tables
from riskuc.formats.tables.workbook import Workbook, is_workbook
from riskuc.system.horizon import Horizon
from riskuc.system.system import System

M = TypeVar("M", bound=BaseModel)
_HOURS_A_DAY = 24
_MATPOWER = re.compile(r"^[ \t]*mpc\.(?:bus|gen|version)[ \t]*=", re.MULTILINE)
# What is given in a system's place by mistake, by a key that tells it.
_OTHER_DOCUMENTS = {
    "elements": "Egret's own JSON is not read; give the pglib-uc, MATPOWER or RTS-GMLC case, or a units table",
    "periods": "this is a result, not a system; name the system, and give the result as --schedule",
    "system": "this is a scenario, not a system; `riskuc run` takes it",
}


def read_system(path: Path | str, horizon_asked: Horizon = Horizon()) -> System:  # noqa: B008
    """Read our tables (a file, folder or workbook), our JSON, pglib-uc, MATPOWER or an RTS-GMLC folder.

    `date` is the first day to take from RTS-GMLC, and `hours` cuts any system's series. Without
    `hours`, RTS-GMLC gives one day, or with `whole_series` all that it holds from `date` on.
    """
    path, date, whole_series = Path(path), horizon_asked.date, horizon_asked.whole_series
    hours = horizon_asked.hours and int(horizon_asked.hours)
    with _collector_paused(), collected_notices() as notices:
        system = _read_rts_gmlc(path, date, hours or (None if whole_series else _HOURS_A_DAY))
        if system is None:
            system = _read_folder(path) if is_folder(path) else _read_file(path)
            if date is not None:
                raise InputError(
                    f"date: only an RTS-GMLC folder has days to choose from, and {path.name} is not one"
                )
    name = system.name or (path.resolve().name if is_folder(path) else path.stem)
    return system.model_copy(update={"name": name, "notices": (*system.notices, *notices)})


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Passes over a large file's many new objects find no garbage, and would double the time to read it."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _read_rts_gmlc(path: Path, date: datetime.date | None, hours: int | None) -> System | None:
    if not is_folder(path) or is_file(path / "units.csv"):
        return None
    from riskuc.formats.external.rts_gmlc.system import rts_gmlc_system, source_folder

    source = source_folder(path)
    return None if source is None else rts_gmlc_system(source, date, hours)


def _read_folder(path: Path) -> System:
    return (
        _builtin_system(path)
        if path == builtin_path(path.name)
        else tables_system(folder_tables(path), str(path))
    )


@cache
def _builtin_system(path: Path) -> System:
    return tables_system(folder_tables(path), str(path))


def _read_file(path: Path) -> System:
    try:
        data = read_bytes(path)
    except InputError as error:
        if path.suffix or len(path.parts) > 1:
            raise
        raise InputError(f"{error}; the built-in systems are {', '.join(builtin_names())}") from None
    if is_workbook(data):
        return tables_system(workbook_tables(Workbook(data, str(path)), str(path)), str(path))
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: {_OTHER_DOCUMENTS['system']}")
    if path.name == "gen.csv" and is_file(path.with_name("timeseries_pointers.csv")):
        raise InputError(f"{path}: this is one table of RTS-GMLC; name the folder that holds it")
    text = decode(data, str(path))
    if path.suffix.lower() == ".json" or re.match(r"\s*\{", text):
        return _document_system(parse_json(text, str(path)), str(path))
    if path.suffix.lower() == ".m" or _MATPOWER.search(text):
        from riskuc.formats.external.matpower import matpower_system

        return matpower_system(text, str(path))
    return tables_system(lone_table(text, str(path)), str(path))


def _document_system(document: Any, place: str) -> System:
    keys = set(document) if isinstance(document, dict) else set()
    if keys & {"thermal_generators", "time_periods"}:
        from riskuc.formats.external.pglib import pglib_system

        return pglib_system(document, place)
    if "units" not in keys:
        for key, cause in _OTHER_DOCUMENTS.items():
            if key in keys:
                raise InputError(f"{place}: {cause}")
        raise InputError(f"{place}: neither a pglib-uc case (thermal_generators) nor a riskuc system (units)")
    require_known_format(document, place)
    return validated(System, document, place)
