"""The summary of a batch, and how it gathers as members end."""

import threading
from collections import Counter
from typing import Any, Literal

from pydantic import Field

from riskuc.batches.headline import headline_figures, headline_status
from riskuc.batches.members import Member, value_label
from riskuc.errors import InputError, some_names
from riskuc.execution.allowance import TimedOut
from riskuc.execution.worker import WorkerDied, error_text
from riskuc.studies.core.result import Record, Result

MEMBERS_FOLDER = "members"
_MOST_NOTICES = 10
_STATUS_OF_ERROR: dict[type, str] = {InputError: "bad input", WorkerDied: "crashed", TimedOut: "hung"}


class MemberRow(Record):
    name: str
    scenario: str
    study: str | None = None
    # The member's values of the settings that its matrix varies.
    varied: dict[str, float | str] = Field(default_factory=dict)
    state: Literal["done", "failed", "not run"] = "not run"
    # The result's own status; or, without a result: bad input, crashed, hung or error.
    status: str | None = None
    reason: str | None = None
    figures: dict[str, float] = Field(default_factory=dict)
    meets_limits: bool | None = None
    # No schedule met everything, and its own is the least bad one.
    best_effort: bool = False
    seconds: float | None = None
    # Taken over from an earlier run with the same inputs.
    reused: bool = False
    # Relative to the batch's folder.
    result: str | None = None


class BatchResult(Result):
    """`members` are in the order of the scenarios and their matrices."""

    study: Literal["batch"] = "batch"
    done: int
    failed: int
    not_run: int
    reused: int
    members: tuple[MemberRow, ...]

    def rows_by_table(self) -> dict[str, list[dict[str, Any]]]:
        varied = dict.fromkeys(key for member in self.members for key in member.varied)
        figures = dict.fromkeys(key for member in self.members for key in member.figures if key not in varied)
        marks = ["best_effort"] * any(member.best_effort for member in self.members)
        rows = [
            member.model_dump(include={"name", "scenario", "study"})
            | {key: member.varied.get(key, member.figures.get(key)) for key in varied}
            | {key: getattr(member, key) for key in ("state", "status", *marks)}
            | {key: member.figures.get(key) for key in figures}
            | {key: getattr(member, key) for key in ("meets_limits", "seconds", "reused", "result", "reason")}
            for member in self.members
        ]
        return {"summary": rows}


class Tally:
    """It keeps a row for each member, and never a whole result. Any thread may add one."""

    def __init__(self) -> None:
        self._rows: dict[str, MemberRow] = {}
        self._notices: Counter[str] = Counter()
        self._counting = threading.Lock()
        self.reused = 0

    def __len__(self) -> int:
        return len(self._rows)

    def add_result(self, member: Member, result: Result, file: str | None, *, reused: bool = False) -> None:
        """`file` holds the result in the member's folder, if it is stored."""
        with self._counting:
            self.reused += reused
            self._notices.update(result.notices)
        self._rows[member.folder] = _row(
            member,
            state="done" if result.failure is None else "failed",
            status=headline_status(result),
            reason=result.failure,
            figures=headline_figures(result),
            meets_limits=getattr(result, "meets_limits", None),
            best_effort=getattr(result, "best_effort", False),
            seconds=result.seconds,
            reused=reused,
            result=f"{MEMBERS_FOLDER}/{member.folder}/{file}" if file else None,
        )

    def add_error(self, member: Member, error: BaseException) -> None:
        status = _STATUS_OF_ERROR.get(type(error), "error")
        self._rows[member.folder] = _row(member, state="failed", status=status, reason=error_text(error))

    def result(self, members: list[Member], notices: list[str], seconds: float) -> BatchResult:
        rows = tuple(self._rows.get(member.folder) or _row(member) for member in members)
        states = Counter(row.state for row in rows)
        common = [f"{n:,} of {len(rows):,}: {text}" for text, n in self._notices.most_common(_MOST_NOTICES)]
        if least_bad := [row.name for row in rows if row.best_effort]:
            common.insert(
                0, f"LEAST BAD SCHEDULES, which do not meet all the limits: {some_names(least_bad)}."
            )
        if (rest := len(self._notices) - _MOST_NOTICES) > 0:
            common.append(f"{rest:,} further notices are in the members' results.")
        return BatchResult(
            done=states["done"],
            failed=states["failed"],
            not_run=states["not run"],
            reused=self.reused,
            members=rows,
            notices=(*notices, *common),
            seconds=round(seconds, 3),
        )


def _row(member: Member, **outcome: Any) -> MemberRow:
    scenario = member.scenario
    return MemberRow(
        name=member.name,
        scenario=scenario.name,
        study=None if scenario.fault else scenario.kind,
        varied={key: _cell(value) for key, value in member.varied.items()},
        **outcome,
    )


def _cell(value: Any) -> float | str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15
    return float(value) if is_number else value_label(value)
