"""What a cell's number format says of the number that it stores."""

import operator
import re

from riskuc.formats.tables.cells import Numeral, Percentage

# Quoted text, an escaped character, a spacer or a filler, anything in brackets, or one character.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]?|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def number_text(value: float, number_format: str) -> str:
    """Only a bare % multiplies by 100. Any other is text, so that 0.8 shown as 0.8% means what it shows."""
    if re.fullmatch("00+", number_format) and value == int(value):
        return Numeral(f"{int(value):0{len(number_format)}}")  # 007 is stored as 7
    text = repr(value).removesuffix(".0")
    if "%" not in number_format:
        return Numeral(text)
    tokens = _section(value, number_format)
    if "%" in tokens:
        return Percentage(text)
    return f"{text}%" if "".join(map(_literal, tokens)).strip() == "%" else Numeral(text)


def _section(value: float, number_format: str) -> list[str]:
    """A format has sections for positive, negative and zero values, unless it states conditions of its own."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    sections = [tokens for tokens in sections[:3] if "@" not in tokens] or [[]]
    by_sign = (value > 0 or (value == 0 and len(sections) < 3), value < 0)
    for tokens, usual in zip(sections[:-1], by_sign, strict=False):
        stated = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        if _COMPARE[stated[1]](value, float(stated[2])) if stated else usual:
            return tokens
    return sections[-1]


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:].rstrip("]").partition("-")[0]
    return token[1:].removesuffix('"') if token[0] in '"\\' else ""
