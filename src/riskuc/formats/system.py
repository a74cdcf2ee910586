"""A system from any of the forms that users have. Outside formats are imported on use, for a quick start."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from riskuc.errors import InputError
from riskuc.formats.core.document import parse_json
from riskuc.formats.core.files import InMemory, Source, entries, is_file, is_folder, read_bytes
from riskuc.formats.core.notices import collected_notices
from riskuc.formats.core.packed import lone_document, unpacked
from riskuc.formats.core.text import read_code
from riskuc.formats.external.pypsa.forms import is_pypsa
from riskuc.formats.native.builtin import builtin_names, builtin_path
from riskuc.formats.native.system_document import document_system
from riskuc.formats.native.system_tables import tables_system
from riskuc.formats.native.table_sets import folder_tables, lone_table, workbook_tables
from riskuc.formats.tables.reader import Book, open_bytes, open_source
from riskuc.system.horizon import Horizon
from riskuc.system.system import System

_AS_IT_STANDS = Horizon()
_MATPOWER = re.compile(r"^[ \t]*mpc\.(?:bus|gen|version)[ \t]*=", re.MULTILINE)
# What is given in a system's place by mistake, by a key that tells it.
_OTHER_DOCUMENTS = {
    "periods": "this is a result, not a system; name the system, and give the result as --schedule",
    "system": "this is a scenario, not a system; `riskuc run` takes it",
}


def read_system(
    source: Source, horizon_asked: Horizon = _AS_IT_STANDS, skip_unsupported: bool = False
) -> System:
    """Read our tables (a file, folder, workbook or frames), our JSON, or another tool's case.

    Series with times are read for the horizon that is asked for. The study puts any others on it.
    """
    with _collector_paused(), collected_notices() as notices:
        if is_pypsa(source):
            from riskuc.formats.external.pypsa.system import pypsa_system

            system = _without_load_table(pypsa_system(source, horizon_asked, skip_unsupported), horizon_asked)
            name = source.place if isinstance(source, InMemory) else Path(source).resolve().stem
        elif isinstance(source, InMemory) and source.is_document:
            system, name = document_system(source.value, source.place, horizon_asked), ""
        elif isinstance(source, InMemory):
            system, name = _tables_system(open_source(source), source.place, horizon_asked), source.place
        elif is_folder(path := Path(source)):
            system, name = _read_folder(path, horizon_asked, skip_unsupported), path.resolve().name
        else:
            system, name = _read_file(path, horizon_asked, skip_unsupported), _stem(path)
    return system.model_copy(update={"name": system.name or name, "notices": (*system.notices, *notices)})


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.name.lower().endswith((".json.gz", ".json.zip")) else path.stem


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


def _read_folder(path: Path, asked: Horizon, skip_unsupported: bool) -> System:
    if path == builtin_path(path.name):
        return _without_load_table(_builtin_system(path), asked)
    if not is_file(path / "units.csv"):
        from riskuc.formats.external.rts_gmlc.system import rts_gmlc_system, source_folder

        if source := source_folder(path):
            return _without_load_table(rts_gmlc_system(source, asked), asked)
        # As a zip archive that is sent to the service unpacks.
        if name := lone_document([entry.name for entry in entries(path)], str(path)):
            return _read_file(path / name, asked, skip_unsupported)
    return tables_system(folder_tables(path), str(path), asked)


@cache
def _builtin_system(path: Path) -> System:
    return tables_system(folder_tables(path), str(path), _AS_IT_STANDS)


def _read_file(path: Path, asked: Horizon, skip_unsupported: bool) -> System:
    try:
        text = (
            read_code(path)
            if path.suffix.lower() == ".m"
            else open_bytes(unpacked(read_bytes(path), str(path)), str(path))
        )
    except InputError as error:
        if path.suffix or len(path.parts) > 1:
            raise
        raise InputError(f"{error}; the built-in systems are {', '.join(builtin_names())}") from None
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: {_OTHER_DOCUMENTS['system']}")
    if path.name == "gen.csv" and is_file(path.with_name("timeseries_pointers.csv")):
        raise InputError(f"{path}: this is one table of RTS-GMLC; name the folder that holds it")
    if isinstance(text, str) and (path.suffix.lower() == ".json" or re.match(r"\s*\{", text)):
        document = parse_json(text, str(path))
        system = _document_system(document, str(path), asked, skip_unsupported)
        return system if "load" in document else _without_load_table(system, asked)
    if isinstance(text, str) and (path.suffix.lower() == ".m" or _MATPOWER.search(text)):
        from riskuc.formats.external.matpower.system import matpower_system

        return _without_load_table(matpower_system(text, str(path)), asked)
    return _tables_system(text, str(path), asked)


def _tables_system(book: Book | str, place: str, asked: Horizon) -> System:
    return tables_system(
        lone_table(book, place) if isinstance(book, str) else workbook_tables(book, place), place, asked
    )


def _without_load_table(system: System, asked: Horizon) -> System:
    if asked.load_column and asked.own_load:
        raise InputError("load_column: the system has no load table to pick from; give one with --load")
    return system


def _document_system(document: Any, place: str, asked: Horizon, skip_unsupported: bool) -> System:
    keys = set(document) if isinstance(document, dict) else set()
    if keys & {"thermal_generators", "time_periods"}:
        from riskuc.formats.external.pglib import pglib_system

        return pglib_system(document, place)
    if keys & {"Parameters", "Generators"}:
        from riskuc.formats.external.ucjl.system import ucjl_system

        return ucjl_system(document, place, skip_unsupported)
    if "elements" in keys:
        from riskuc.formats.external.egret.system import egret_system

        return egret_system(document, place, asked, skip_unsupported)
    if "units" not in keys:
        for key, cause in _OTHER_DOCUMENTS.items():
            if key in keys:
                raise InputError(f"{place}: {cause}")
        raise InputError(
            f"{place}: neither a pglib-uc case (thermal_generators) nor a riskuc system (units), "
            "nor a case of UnitCommitment.jl (Generators) or Egret (elements)"
        )
    return document_system(document, place, asked)
