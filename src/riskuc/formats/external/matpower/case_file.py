"""The values that a case file states. It is MATLAB code, of which none is run."""

import math
import re
from collections.abc import Iterator

from riskuc.errors import InputError
from riskuc.formats.core.faults import raise_faults, shown
from riskuc.formats.core.limits import MAX_CELLS

Matrix = list[list[float]]

_LEAST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 5, "dcline": 3}
_READ = (*_LEAST_COLUMNS, "baseMVA")
_BLOCK_COMMENT = re.compile(r"(?ms)^[ \t]*[%#]\{[ \t]*$.*?(?:^[ \t]*[%#]\}|\Z)")
# A quote that follows a value transposes it.
_TEXT_OR_COMMENT = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*"|[%#].*|\.\.\..*\n?""")
_ASSIGNMENT = re.compile(r"([^=]*)=(?!=)(.*)", re.DOTALL)
_HARMLESS = re.compile(r"define_constants|end(?:function)?|(?:disp|fprintf|warning)\s*\(.*\)|clc|format .*")
_EMPTY_CASE = re.compile(r"mpc\s*=\s*(?:struct(?:\(\))?|\[\])")
_CONTROL = re.compile(r"(?:if|for|parfor|while|switch|try)\b")


class CaseFile:
    """`fields` has the text that is assigned to each field of mpc."""

    def __init__(self, text: str, place: str) -> None:
        if sum(map(text.count, " \t,;\n")) > 2 * MAX_CELLS:
            raise InputError(f"{place}: more values than the limit of {MAX_CELLS:,}")
        self.place, self.fields = place, dict[str, str]()
        case_names = {"mpc"}
        for number, statement in enumerate(_statements(text)):
            target, value = _sides(statement)
            if re.match(r"(?:function|return)\b", statement):
                if number:
                    break
                case_names.update(re.findall(r"^function\W+(\w+)\W*$", target))
            elif field := re.fullmatch(r"mpc\.(\w+)(.*)", target, re.DOTALL):
                if field[1] in _READ and (field[2] or field[1] in self.fields):
                    raise self._code(statement)
                self.fields[field[1]] = value
            elif _may_change(statement, case_names) and (self.fields or not _EMPTY_CASE.fullmatch(statement)):
                raise self._code(statement)

    def _code(self, statement: str) -> InputError:
        words = " ".join(statement.split())
        return InputError(
            f"{self.place}: {shown(words)} is MATLAB code that may change the case, and is not run; "
            "load the case in MATPOWER and use savecase"
        )

    def base_mva(self) -> float:
        stated = self.fields.get("baseMVA", "100")
        top, _, bottom = stated.strip("[]").partition("/")
        parts = _number(top), _number(bottom or "1")
        if not all(0 < part < math.inf for part in parts):
            raise InputError(f"{self.place}, mpc.baseMVA: found {shown(stated)}, expected a number above 0")
        return parts[0] / parts[1]

    def texts(self, name: str) -> list[str]:
        return re.findall(r"'([^']*)'", self.fields.get(name, ""))

    def matrix(self, name: str, optional: bool = False) -> Matrix:
        if name not in self.fields and not optional:
            raise InputError(f"{self.place}: expected one matrix mpc.{name} = [...]; as in a version 2 case")
        stated = self.fields.get(name, "[]")
        if re.fullmatch(r"zeros\(\s*0\s*,\s*\d+\s*\)", stated):
            return []
        if not (body := re.fullmatch(r"\[([^\[\]]*)\]", stated)):
            raise self._code(f"mpc.{name} = {re.sub(r'(?s)(?<=.{9}).{20,}(?=.{12})', '...', stated)}")
        cells = [row for line in re.split("[;\n]", body[1].replace(",", " ")) if (row := line.split())]
        rows, faults, least = [list(map(_number, row)) for row in cells], [], _LEAST_COLUMNS[name]
        for number, (row, texts) in enumerate(zip(rows, cells, strict=True), start=1):
            at = f"{self.place}, mpc.{name} row {number}"
            if words := [text for value, text in zip(row, texts, strict=True) if math.isnan(value)]:
                faults.append(f"{at}: found {shown(words[0])}, expected a number")
            elif len(row) < least or (name != "gencost" and len(row) != len(rows[0])):
                faults.append(
                    f"{at}: found {len(row)} columns, expected at least {least} and the same in every row"
                )
        raise_faults(faults)
        return rows


def _statements(text: str) -> Iterator[str]:
    """Without comments, and with only the words of what is quoted."""

    def plain(found: re.Match[str]) -> str:
        return "'" + re.sub(r"\W", " ", found[0][1:-1]) + "'" if found[0][0] in "'\"" else " "

    code = _TEXT_OR_COMMENT.sub(plain, _BLOCK_COMMENT.sub("", text))
    start = depth = 0
    for mark in re.finditer(r"[\[\](){};,\n]|\Z", code):
        depth += (mark[0] in ("[", "(", "{")) - (mark[0] in ("]", ")", "}"))
        if not mark[0] or (depth <= 0 and mark[0] in ";,\n"):
            if statement := code[start : mark.start()].strip():
                yield statement
            start = mark.end()


def _may_change(statement: str, case_names: set[str]) -> bool:
    """Setting another variable cannot. A call or a script can, and a condition may pass over a matrix."""
    target, _ = _sides(statement)
    sets_another = target and case_names.isdisjoint(re.findall(r"\w+", target))
    return bool(_CONTROL.match(statement)) or not (sets_another or _HARMLESS.fullmatch(statement))


def _sides(statement: str) -> tuple[str, str]:
    """What is assigned to, and what is assigned; empty for any other statement."""
    sides = _ASSIGNMENT.fullmatch(statement)
    return (sides[1].strip(), sides[2].strip()) if sides else ("", "")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
