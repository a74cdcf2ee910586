"""Files packed with gzip, and zip archives that hold one JSON document."""

import io
from collections.abc import Collection

from riskuc.errors import InputError, some_names
from riskuc.formats.core.faults import shown
from riskuc.formats.core.limits import MAX_UNPACKED_BYTES

_GZIP_MARK, _ZIP_MARK = b"\x1f\x8b", b"PK\x03\x04"


def unpacked(data: bytes, place: str) -> bytes:
    """What it holds. Any other file, such as a workbook, stays as it is."""
    if data.startswith(_ZIP_MARK) and not place.lower().endswith((".xlsx", ".xlsm")):
        data = _unzipped(data, place)
    return _gunzipped(data, place) if data.startswith(_GZIP_MARK) else data


def lone_document(names: Collection[str], place: str) -> str | None:
    """The JSON file among those of a folder or an archive that holds no tables."""
    seen = [name for name in names if not name.rpartition("/")[2].startswith(".")]
    if any(name.lower().endswith((".csv", ".xml")) for name in seen):
        return None
    documents = [name for name in seen if name.lower().endswith((".json", ".json.gz"))]
    if len(documents) > 1:
        raise InputError(
            f"{place}: it holds {len(documents)} JSON files ({some_names(list(map(shown, documents)), 3)}), "
            "but a system is one case or one scenario; give one of them"
        )
    return documents[0] if documents else None


def _gunzipped(data: bytes, place: str) -> bytes:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return _within_limit(file.read(MAX_UNPACKED_BYTES + 1), place)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{place}: the gzip file is damaged or cut short") from None


def _unzipped(data: bytes, place: str) -> bytes:
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if (name := lone_document(archive.namelist(), place)) is None:
                return data
            # The other methods unpack a whole block at once, whatever is asked for.
            if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{place}: expected the ordinary compression of a zip archive, deflate")
            with archive.open(name) as file:
                return _within_limit(file.read(MAX_UNPACKED_BYTES + 1), place)
    except InputError:
        raise
    except Exception:  # Damaged archives raise errors of many kinds.
        if not place.lower().endswith(".zip"):
            return data
        raise InputError(f"{place}: the zip archive is damaged, cut short or locked by a password") from None


def _within_limit(data: bytes, place: str) -> bytes:
    if len(data) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{place}: unpacked, it is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
        )
    return data
