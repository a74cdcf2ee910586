"""The reason that a result gives for having no schedule."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace

from riskuc.commitment.diagnosis.beyond_reach import beyond_reach
from riskuc.commitment.diagnosis.conflicts import Conflict, Conflicts, Demand
from riskuc.commitment.diagnosis.evident import evident_failures
from riskuc.commitment.diagnosis.rules import ALWAYS, GROUP_KINDS
from riskuc.commitment.diagnosis.sentences import Sentences
from riskuc.commitment.diagnosis.trials import Trials
from riskuc.commitment.diagnosis.wording import listed, periods_named
from riskuc.commitment.search.state import Budget, SearchState
from riskuc.errors import RiskucError
from riskuc.system.case import Case
from riskuc.system.criteria import Method

_MOST_SECONDS = 30.0
_WATCH_SECONDS, _GRACE_SECONDS = 0.05, 0.5
# Of the time left: for the periods by themselves, then for the horizon, and then for each cause in turn.
_ALONE_SHARE, _HORIZON_SHARE, _CAUSE_SHARE = 0.25, 0.6, 0.7
_MOST_LINES = 6
# Up to this many periods that fail alike are each given their figure.
_MOST_FIGURES = 5


def timeout_cause(case: Case, state: SearchState) -> str:
    ending = "before the run was stopped" if state.budget.stop.is_set() else "in the time allowed"
    reason = f"no schedule that meets the limits was found {ending}"
    if state.nearest is not None and state.nearest[0] > 1:
        _, name, risk, period = state.nearest
        reason += f"; the best trial still had a {name} of {risk:.4g} in {case.axis.label(period)}"
    return reason


def infeasible_cause(case: Case, method: Method, budget: Budget) -> str:
    """For a case that is proven infeasible: a line for each cause, with every period that fails on it."""
    if not budget.explains:
        return ""
    evident = evident_failures(case)
    if plain := [
        f"{case.axis.label(r.period)}: {words}." for r, words in evident.items() if r.kind in GROUP_KINDS
    ]:
        more = len(plain) - _MOST_LINES
        return "\n".join(plain[:_MOST_LINES] + [f"So it is with {more} more group limits."] * (more > 0))
    if not evident and (reason := beyond_reach(case, method, thorough=True)):
        return reason
    deadline = min(budget.deadline, time.monotonic() + _MOST_SECONDS)
    own = replace(budget, deadline=deadline, stop=threading.Event())
    diagnosis = Diagnosis(replace(case, ties_allowed=True, customize=None), method, own)
    # HiGHS fixes its thread count for each Python thread, and cannot be interrupted inside an LP.
    thread = ThreadPoolExecutor(1, "riskuc-solver")
    running = thread.submit(diagnosis.run)
    try:
        while not budget.stop.is_set() and time.monotonic() < deadline + _GRACE_SECONDS:
            if wait([running], _WATCH_SECONDS).done:
                running.result()
                break
    except KeyboardInterrupt:
        budget.stop.set()
    finally:
        own.stop.set()
        thread.shutdown(wait=False)
    if not case.resolution_mw:
        return diagnosis.text()
    return (
        f"{diagnosis.text()}\nWith --resolution {case.resolution_mw:g}, each set-point is a multiple of that or at "
        "a limit, and their total may miss the load by half of it."
    )


@dataclass
class _Line:
    first: int
    text: str
    # The later periods that fail alike, with their figures.
    alike: dict[int, str] = field(default_factory=dict)


class Diagnosis:
    """`text` may be asked for at any moment of `run`."""

    def __init__(self, case: Case, method: Method, budget: Budget) -> None:
        self._case, self._budget = case, budget
        self._evident = {r: words for r, words in evident_failures(case).items() if r.kind not in GROUP_KINDS}
        self._trials = Trials(case, method, budget)
        self._found = Conflicts(self._trials, list(self._evident))
        self._lines: dict[object, _Line] = {}
        self._explained: set[Demand] = set()
        self.conflicts: list[Conflict] = []

    def run(self) -> None:
        found, trials = self._found, self._trials
        for share, step in ((_ALONE_SHARE, found.find_failing_alone), (_HORIZON_SHARE, found.find_failing)):
            trials.budget = self._budget.share(share)
            with suppress(RiskucError):
                step()
        for conflict in found.of_equipment:
            trials.budget = self._budget.share(_CAUSE_SHARE)
            self._add(conflict)
        for demand in sorted(found.failing, key=lambda demand: demand[0].period):
            if len(self._lines) >= _MOST_LINES:
                break
            trials.budget = self._budget.share(_CAUSE_SHARE)
            with suppress(RiskucError):
                for conflict in found.explain(demand):
                    self._add(conflict)
                self._explained.add(demand)

    def _add(self, conflict: Conflict) -> None:
        self.conflicts.append(conflict)
        sentences, period = Sentences(self._trials, conflict), conflict.period
        pattern = (
            tuple(rule[:2] for rule in conflict.own),
            frozenset(rule[:2] if rule.period == ALWAYS else rule for rule in conflict.causes),
        )
        if line := self._lines.get(pattern):
            line.alike[period] = sentences.failure().figure if len(line.alike) < _MOST_FIGURES else ""
        else:
            words, causes = sentences.failure().words, sentences.causes()
            because = f"{'. The cause' * bool(conflict.own)}: {causes}" if causes else ""
            self._lines[pattern] = _Line(period, f"{words}{because}.")

    def text(self) -> str:
        case, label, lines = self._case, self._case.axis.label, list(self._lines.values())
        left = sorted(
            demand[0].period for demand in list(self._found.failing) if demand not in self._explained
        )
        cut_short = bool(left) and len(lines) < _MOST_LINES
        sums = {rule.period: words for rule, words in self._evident.items()}
        if cut_short and (shown := next((t for t in left if t in sums), None)) is not None:
            lines.append(_Line(shown, f"{sums[shown]}."))
        told = {period for line in lines for period in (line.first, *list(line.alike))}
        parts = [
            f"{label(line.first)}: {line.text}{self._likewise(dict(line.alike))}"
            for line in sorted(lines, key=lambda line: line.first)
        ]
        if untold := set(left) - told:
            named = periods_named(case, untold)
            parts.append(f"Also failing: {named}." if parts else f"{named}: no schedule meets all the rules.")
        if not self._found.has_every_period or not self._found.has_every_cause or cut_short:
            missing = "the causes" if self._found.has_every_period else "the failing periods and their causes"
            parts.append(f"The search for {missing} was cut short, so there may be more.")
            parts[:0] = ["no schedule meets all the rules."] * (len(parts) == 1)
        return (
            "\n".join(parts) or "no schedule meets all the rules, by a hair: no single conflict stands out."
        )

    def _likewise(self, alike: dict[int, str]) -> str:
        if not alike:
            return ""
        if not all(alike.values()):
            return f" Likewise {periods_named(self._case, alike)}."
        return (
            f" Likewise {listed([f'{self._case.axis.label(t)} ({figure})' for t, figure in alike.items()])}."
        )
