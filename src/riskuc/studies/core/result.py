"""What every result shares."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ConfigDict

from riskuc.system.base import Value
from riskuc.system.brief import brief
from riskuc.system.time import Timing

if TYPE_CHECKING:
    import pandas as pd

_RECORDED_PACKAGES = ("riskuc", "pyomo", "highspy", "numpy")

Rows = list[dict[str, Any]]


class Record(Value):
    """Part of a result. Unknown keys pass, so that a later release may add some within a format version."""

    model_config = ConfigDict(extra="ignore")

    def __repr__(self) -> str:
        has_parts = any(isinstance(value, tuple | dict) for _, value in self)
        return brief(type(self).__name__, self) if has_parts else super().__repr__()

    __str__ = __repr__


class Provenance(Record):
    """Enough to tell whether two results came from the same inputs and the same code."""

    inputs_sha256: str
    settings: dict[str, Any]
    versions: dict[str, str]


class Result(Record):
    """`model_dump_json()` is the document that --json prints and result.json holds."""

    format: Literal[1] = 1
    study: str
    system_name: str = ""
    notices: tuple[str, ...] = ()
    seconds: float = 0.0
    provenance: Provenance | None = None

    def rows_by_table(self) -> dict[str, Rows]:
        """Plain rows for each table of the result; a table's name is also that of its CSV file."""
        lists = {key: value for key, value in self.model_dump().items() if isinstance(value, tuple | list)}
        return {key: list(rows) for key, rows in lists.items() if rows and isinstance(rows[0], dict)}

    def tables(self) -> "dict[str, pd.DataFrame]":
        """The result as pandas tables, by name."""
        import pandas as pd

        return {name: pd.DataFrame(rows) for name, rows in self.rows_by_table().items()}

    @property
    def failure(self) -> str | None:
        """Why the study has no answer (exit status 3), or None if it has one."""
        return None

    def __repr__(self) -> str:
        own = {key: value for key, value in self if key not in Result.model_fields}
        first = {"study": self.study, "system_name": self.system_name, "failure": self.failure}
        # A schedule's `reason` is its failure.
        return brief(
            type(self).__name__, (first | {"notices": self.notices} | own | {"reason": None}).items()
        )

    __str__ = __repr__


def rows_of(columns: Mapping[str, Iterable[Any]]) -> Rows:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def when(period: int, step_min: int, time: str | None) -> dict[str, Any]:
    """The first columns of a period's row: the hours gone by at its end, and the time of its start."""
    return {"hour": Timing(step_min=step_min).hour(period)} | ({"time": time} if time else {})


@cache
def package_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {name: version(name) for name in _RECORDED_PACKAGES}
