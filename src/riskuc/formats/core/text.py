"""Files as text, in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path

from riskuc.errors import InputError
from riskuc.formats.core.files import read_bytes
from riskuc.formats.core.notices import notify

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAVE_AS_UTF8 = 'save it as UTF-8 ("CSV UTF-8" in Excel)'
_SAMPLE_BYTES = 65_536

# What text in the wrong code page looks like: symbols within words, and letters of two scripts in one word.
_NOT_LATIN = re.compile(
    r"[^\x00-\xa0]{4}|\b[À-ɏ]{3}\b|[^\W\d_][¡-¬¯¸¹¼-¿³ˇ˘˛˝][^\W\d_]|[£¥¯¼¾][^\W\d_]|[a-z][ŸŒ¹¿]|[†‡ƒˆ‰˜¤¦¨¬¶]"
)
_NOT_CYRILLIC = re.compile(
    r"[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]|[а-яєії][А-Я]|№[А-я]|[^\x00-\xa0А-яЁёЇїІіЄєҐґ№«»–—“”„’°€]"
)
_CODE_PAGES = (("1252", _NOT_LATIN), ("1250", _NOT_LATIN), ("1251", _NOT_CYRILLIC))


def read_text(path: Path | str) -> str:
    """The text of a file, without its byte-order mark and with every line end as a line feed."""
    return decode(read_bytes(path), str(path))


def read_code(path: Path | str) -> str:
    """The text of a file in which only ASCII matters, so that its comments may be in any code page."""
    data = read_bytes(path)
    return decode(data if _marked_encoding(data) else data.decode(errors="replace").encode(), str(path))


def decode(data: bytes, place: str) -> str:
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in data or not data[: error.start].isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{place}, line {line}: not text, or text in more than one encoding; {_SAVE_AS_UTF8}"
            ) from None
        text = _decode_code_page(data, error.start, place)
    if "\0" in text:
        raise InputError(f"{place}: not a text file; {_SAVE_AS_UTF8}")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero byte of each ASCII character.
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_code_page(data: bytes, first: int, place: str) -> str:
    """A file does not state its code page, so the choice is shown to the user with a word that it affects."""
    for page, garbled in _CODE_PAGES:
        try:
            text = data.decode(f"cp{page}")
        except UnicodeDecodeError:
            continue
        sample = text[max(first - 20, 0) : first + _SAMPLE_BYTES]
        if not garbled.search(sample):
            word = re.findall(r"\w*[^\x00-\x7f]\w*", sample[:100])[0]
            notify(
                f"{Path(place).name} is not UTF-8 and was read as Windows-{page}, which gives {word!r}. "
                f"If that is wrong, {_SAVE_AS_UTF8}."
            )
            return text
    line = data.count(b"\n", 0, first) + 1
    raise InputError(f"{place}, line {line}: the encoding is not UTF-8 and cannot be told; {_SAVE_AS_UTF8}")
