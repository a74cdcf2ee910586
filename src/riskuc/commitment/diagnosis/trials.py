"""Questions about a set of rules, each answered by an elastic model of just the periods that they need."""

from collections import deque
from collections.abc import Collection, Sequence
from functools import lru_cache

from riskuc.commitment.diagnosis.elastic import ElasticModel, check_time
from riskuc.commitment.diagnosis.relaxed import with_only
from riskuc.commitment.diagnosis.rules import ALWAYS, FINAL_KINDS, LIMIT, Rule, span
from riskuc.commitment.search.state import Budget
from riskuc.commitment.window import stretch_of
from riskuc.system.case import Case
from riskuc.system.criteria import Method

# Any point will do, but one with much margin is soon safe.
_ROUGH_GAP = 0.1
_MODELS_KEPT, _ANSWERS_KEPT = 3, 100


class Trials:
    """`budget` may be replaced between questions. One that it cuts short raises OutOfTime."""

    def __init__(self, case: Case, method: Method, budget: Budget) -> None:
        self.case, self.method, self.budget = case, method, budget
        self._built = lru_cache(_MODELS_KEPT)(self._build)
        self._answers: deque[tuple[frozenset[Rule], bool]] = deque(maxlen=_ANSWERS_KEPT)

    def _build(self, equipment: frozenset[Rule], periods: range) -> ElasticModel:
        check_time(self.budget)
        case = with_only(stretch_of(self.case, periods.start, periods.stop), equipment)
        return ElasticModel(case, self.method, self.budget, periods.start)

    def model(self, rules: Collection[Rule]) -> ElasticModel:
        equipment = frozenset(rule for rule in rules if rule.period == ALWAYS or rule.kind in FINAL_KINDS)
        return self._built(equipment, span(rules))

    def conflict(self, rules: Collection[Rule]) -> bool:
        """Whether no schedule meets them all."""
        asked = frozenset(rules)
        for known, conflicts in self._answers:
            if known <= asked if conflicts else asked <= known:
                return conflicts
        model = self.model(asked)
        limited = {rule.period - model.first for rule in asked if rule.kind == LIMIT}
        cost = {int(s.margin[t]): -1.0 for s in model.columns.supplies.values() for t in limited}
        conflicts = model.solve(asked, cost, _ROUGH_GAP, self.budget) is None
        self._answers.append((asked, conflicts))
        return conflicts

    def irreducible(self, given: list[Rule], rules: Sequence[Rule]) -> list[Rule]:
        """Of rules that conflict with those given, some that still do and are all needed; early ones if it can.

        This is QuickXplain (Junker, 2004).
        """

        def needed(given: list[Rule], rules: Sequence[Rule], grown: bool) -> list[Rule]:
            if not rules or (grown and self.conflict(given)):
                return []
            if len(rules) == 1:
                return list(rules)
            early, late = rules[: len(rules) // 2], rules[len(rules) // 2 :]
            of_late = needed([*given, *early], late, True)
            return needed(given + of_late, early, bool(of_late)) + of_late

        return needed(given, rules, True)
