"""A published figure beside ours, the rules that judge it, and the data that both come from."""

import json
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from riskuc.formats.native.builtin import builtin_path
from riskuc.formats.system import read_system
from riskuc.studies.core.result import Record
from riskuc.system.estimate import Estimate
from riskuc.system.system import System

Data = dict[str, Any]
Verdict = Literal["reproduced", "inconclusive", "not reproduced", "failed"]
# By a study from the source's inputs; by a formula from its printed results; or against a value of our own.
Kind = Literal["computed", "arithmetic", "check"]

_STANDARD_ERRORS = 3
# Agreement within a larger share of a figure than this shows too little.
_WIDEST_ERROR = 0.1


class Figure(Record):
    """`excuse` explains a known difference, but only while ours is from `excused_from` to `excused_to`."""

    source: str
    table: str
    case: str
    published: float
    ours: float | None
    tolerance: float
    stderr: float | None = None
    excuse: str = ""
    verdict: Verdict
    # None in a stored result that does not record it.
    kind: Kind | None = None
    excused_from: float | None = None
    excused_to: float | None = None


@dataclass(frozen=True)
class Excuse:
    """Why ours differs, and how far it may: as a distance, as multiples of the figure, or as a span."""

    why: str
    within: float = 0.0
    ratio: tuple[float, float] | None = None
    span: tuple[float, float] | None = None

    def bounds(self, published: float) -> list[float]:
        if self.ratio:
            return sorted(published * each for each in self.ratio)
        return list(self.span or (published - self.within, published + self.within))

    def covers(self, published: float, ours: float, sampling_error: float) -> bool:
        low, high = self.bounds(published)
        return low - sampling_error <= ours <= high + sampling_error


@dataclass(frozen=True)
class Source:
    """Where figures come from. Each method sets one beside ours, by the rule that fits it."""

    name: str
    kind: Kind = "computed"

    def of_kind(self, kind: Kind) -> Self:
        return replace(self, kind=kind)

    def printed(
        self,
        table: str,
        case: str,
        value: float,
        ours: float | None,
        digit: float,
        excuse: Excuse | None = None,
    ) -> Figure:
        """`digit` is a unit of the last printed place, or 0 for a count. Some sources cut digits off."""
        rounded, cut_off = digit / 2, min(digit, _WIDEST_ERROR * abs(value))
        return self.within(table, case, value, ours, max(rounded, cut_off), excuse)

    def sampled(
        self,
        table: str,
        case: str,
        value: float,
        ours: Estimate,
        its_stderr: float = 0.0,
        excuse: Excuse | None = None,
    ) -> Figure:
        """`its_stderr` is that of the published value, where that was sampled too."""
        tolerance = _STANDARD_ERRORS * math.hypot(ours.stderr or 0.0, its_stderr)
        figure = self.within(table, case, value, ours.mean, tolerance, excuse, ours.stderr)
        too_wide = figure.verdict == "reproduced" and tolerance > _WIDEST_ERROR * abs(value)
        # What was never seen has no standard error, and at most a bound.
        unseen = ours.stderr is None and abs(value) <= (ours.upper_bound or math.inf)
        return figure.model_copy(update={"verdict": "inconclusive"}) if too_wide or unseen else figure

    def within(
        self,
        table: str,
        case: str,
        value: float,
        ours: float | None,
        tolerance: float,
        excuse: Excuse | None = None,
        stderr: float | None = None,
    ) -> Figure:
        low, high = excuse.bounds(value) if excuse else (None, None)
        verdict: Verdict = "failed"
        if ours is not None and abs(ours - value) <= tolerance:
            verdict = "reproduced"
        elif ours is not None and excuse and excuse.covers(value, ours, _STANDARD_ERRORS * (stderr or 0.0)):
            verdict = "not reproduced"
        return Figure(
            source=self.name,
            table=table,
            case=case,
            published=value,
            ours=ours,
            tolerance=tolerance,
            stderr=stderr,
            excuse=excuse.why if excuse else "",
            verdict=verdict,
            kind=self.kind,
            excused_from=low,
            excused_to=high,
        )

    def not_computed(self, table: str, case: str, value: float, why: str) -> Figure:
        figure = self.within(table, case, value, None, 0.0)
        return figure.model_copy(update={"verdict": "not reproduced", "excuse": why})


def published_data(name: str) -> Data:
    """With each of its `excuses` as an Excuse, by name."""
    data: Data = json.loads(Path(__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))
    return data | {"excuses": {name: Excuse(**each) for name, each in data.get("excuses", {}).items()}}


@cache
def built_in(name: str) -> System:
    return read_system(builtin_path(name) or name)
