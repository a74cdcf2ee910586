"""The numbers of a conflict: how near its failing rule can be met while the others hold."""

from dataclasses import dataclass

import numpy as np

from riskuc.commitment.diagnosis.conflicts import Conflict
from riskuc.commitment.diagnosis.modes import modes_at_fault
from riskuc.commitment.diagnosis.rules import AT_THE_LOAD, LOAD, NO_SURPLUS, PERIOD, Rule
from riskuc.commitment.diagnosis.trials import Trials
from riskuc.commitment.solver.program import Program, combined
from riskuc.commitment.verify.network import Flows
from riskuc.risk.supply import source_rows
from riskuc.system.base import TIE_MW, Floats
from riskuc.system.common_mode import taken_out

_GAP = 1e-7
# What the largest source counts for against the margin, in the trials for the lowest risk.
_LARGEST_WEIGHTS = (0.0, 0.9, 1.9)


@dataclass(frozen=True)
class Nearest:
    """The least slack of a rule, by bus where it has one for each, and the units' output in its period."""

    slack: Floats
    output_mw: Floats


class Figures:
    def __init__(self, trials: Trials, conflict: Conflict) -> None:
        self._trials, self._conflict, self._model = trials, conflict, trials.model(conflict.rules)
        self._at = conflict.period - self._model.first

    def _without(self, rule: Rule) -> list[Rule]:
        held = [other for other in self._conflict.rules if other != rule]
        return held if rule.kind not in AT_THE_LOAD else [*held, Rule(LOAD, "", rule.period)]

    def nearest(self, rule: Rule) -> Nearest | None:
        model = self._model
        cost = dict.fromkeys(model.slack[rule], 1.0)
        values = model.solve(self._without(rule), cost, _GAP, self._trials.budget)
        if values is None:
            return None
        return Nearest(values[model.slack[rule]], model.columns.schedule(values).output_mw[:, self._at])

    def lowest_risk(self, rule: Rule) -> tuple[float, str]:
        """Of the schedules with the most margin, outright and beyond the largest source; inf if there is none.

        With it, words on the common modes that add to it.
        """
        model, criterion = self._model, self._model.criteria[rule.owner]
        assert criterion.supply is not None
        case, supply, lowest, safest = (
            model.columns.case,
            model.columns.supplies[criterion.supply],
            np.inf,
            None,
        )
        alone = [[source] for source in range(len(supply.top_mw))]
        modes = taken_out(case.system.common_modes, case.system.scheduled)[:, source_rows(case)]
        trials = [(weight, alone) for weight in _LARGEST_WEIGHTS]
        # A common mode may be the largest source too.
        trials += [(0.9, alone + [np.flatnonzero(row).tolist() for row in modes])] * bool(modes.any())
        for weight, outages in trials:

            def charge_largest(
                trial: Program, weight: float = weight, outages: list[list[int]] = outages
            ) -> None:
                [largest] = trial.add_columns(1, np.inf, weight)
                for sources in outages:
                    lost = combined(*((1, supply.terms(source, self._at)) for source in sources))
                    trial.add_row({**lost, largest: -1.0}, upper=0)

            held = [*self._without(rule), Rule(NO_SURPLUS, "", rule.period)]
            cost = {int(supply.margin[self._at]): -1.0}
            values = model.solve(held, cost, 1e-4, self._trials.budget, charge_largest)
            if values is not None:
                schedule = model.columns.schedule(values)
                if (risk := float(criterion.risk(schedule)[self._at])) < lowest:
                    lowest, safest = risk, schedule
        return lowest, "" if safest is None else modes_at_fault(case, safest, self._at, criterion)

    def is_forced(self, unit: int, period: int, on: bool) -> bool:
        """Whether the conflict's rules, short of those of the failing period, leave the unit no other state."""
        model = self._model
        column = model.columns.on[[unit], period - model.first]
        if model.program.lower[column] == model.program.upper[column]:
            return False
        held = [rule for rule in self._conflict.rules if rule not in self._conflict.own]
        other = np.array([float(not on)])
        return model.solve(held, {}, 1.0, self._trials.budget, lambda p: p.fix(column, other)) is None

    def worst_outage(self, rule: Rule) -> str | None:
        """The line whose loss overloads that of an emergency rating, in a schedule that meets the other rules."""
        held = [*self._without(rule), Rule(PERIOD, "", self._model.first)]
        model, case = self._trials.model(held), self._model.columns.case
        values = model.solve(held, {}, 1.0, self._trials.budget)
        if values is None or np.abs(values[model.columns.demand].sum(axis=0) - case.load_mw).max() > TIE_MW:
            return None
        schedule = model.columns.schedule(values)
        flows, line = Flows(case, schedule), [x.name for x in case.system.lines].index(rule.owner)
        excess_mw = {
            name: np.nan_to_num(np.abs(flow_mw[line]) - flows.emergency_mw[line], nan=-1).max()
            for name, flow_mw in flows.after_outages()
        }
        return max(
            (name for name, mw in excess_mw.items() if mw > 0), key=excess_mw.__getitem__, default=None
        )
