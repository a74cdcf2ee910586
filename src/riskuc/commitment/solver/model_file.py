"""A program as an .lp or .mps file that other solvers read, with names that people can."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from riskuc.commitment.solver.highs import write_program
from riskuc.commitment.solver.program import Names, Program, SparseRows

# CBC's reader takes no more.
_LONGEST = 90


def model_text(program: Program, suffix: str) -> str:
    with TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix.lower()}"
        write_program(_portable(program), path)
        return path.read_text()


def _portable(program: Program) -> Program:
    """Without retired rows, and with the constant of the cost on a column, since readers differ on both."""
    assert program.names is not None
    program = program.fork()
    [constant] = program.add_columns(1, 1.0, program.offset, name="constant_cost")
    program.fix(np.array([constant]), np.ones(1))
    (starts, columns, coefficients), (lower, upper), names = program.rows, program.row_bounds, program.names
    assert names is not None
    kept, lengths = np.isfinite(lower) | np.isfinite(upper), np.diff(starts)
    entries = kept.repeat(lengths)
    rows = SparseRows.of(np.append(0, lengths[kept].cumsum()), columns[entries], coefficients[entries])
    plain = Program(
        program.cost, (program.lower, program.upper), program.integer, rows, (lower[kept], upper[kept])
    )
    plain.names = Names(_spelt(names.columns), _spelt([names.rows[row] for row in np.flatnonzero(kept)]))
    return plain


def _spelt(names: list[str]) -> list[str]:
    """`on[Steam 1,3]` as `on(Steam_1,3)`. Names that would be the same are numbered."""
    plain = []
    for name in names:
        name = unicodedata.normalize("NFKD", name).replace("[", "(").replace("]", ")").replace("'", "")
        name = re.sub(r"[^A-Za-z0-9_(),.]+", "_", "".join(c for c in name if not unicodedata.combining(c)))
        # A reader would take these for the start of a number.
        name = f"_{name}" if re.match(r"[eE]\d|[\d.]|inf|nan", name, re.IGNORECASE) else name
        plain.append(name if len(name) <= _LONGEST else f"{name[: _LONGEST - 14]}..{name[-12:]}")
    count, seen = Counter(plain), Counter[str]()
    for index, name in enumerate(plain):
        if count[name] > 1:
            seen[name] += 1
            plain[index] = f"{name}#{seen[name]}"
    return plain
