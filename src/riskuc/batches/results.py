"""The summary of a batch."""

from typing import Any, Literal

from pydantic import Field

from riskuc.studies.core.result import Record, Result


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
        rows = [
            member.model_dump(include={"name", "scenario", "study"})
            | {key: member.varied.get(key, member.figures.get(key)) for key in varied}
            | {"state": member.state, "status": member.status}
            | {key: member.figures.get(key) for key in figures}
            | {key: getattr(member, key) for key in ("meets_limits", "seconds", "reused", "result", "reason")}
            for member in self.members
        ]
        return {"summary": rows}
