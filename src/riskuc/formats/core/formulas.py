"""Text that a spreadsheet would take for a formula."""

import re

_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r\n])")


def escape_formula(text: str) -> str:
    """Text that a spreadsheet will not run. `unescape_formula` gives the original back."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
