"""The further load at which a period first breaks a limit on its network CGRR."""

from copy import copy
from dataclasses import dataclass

from riskuc.risk.exposure import Exposure
from riskuc.risk.headroom import FurtherLoad
from riskuc.risk.load_error import LoadError
from riskuc.risk.network.assessment import decided, shown
from riskuc.risk.network.examination import Examination
from riskuc.risk.tail import Bracket
from riskuc.system.base import TIE_MW

_PRECISION_MW = 5e-5
_MOST_ROUNDS, _MOST_ROUNDS_OF_MANY = 40, 4
# Where the states are many: the bracket's first and finest width, as shares of the limit.
_FIRST, _FINEST = 0.04, 0.012


@dataclass(frozen=True)
class FurtherNetworkLoad:
    """A period of a case that has no clearance, as it has been examined and as the CGRR sees it."""

    now: Examination
    exposure: Exposure

    def _error(self, extra_mw: float) -> LoadError:
        return LoadError.of(self.exposure.model.case.with_clearance(extra_mw), self.exposure.period)

    def _at(self, extra_mw: float) -> Examination:
        period = copy(self.now.period)
        period.error = self._error(extra_mw)
        cgrr = FurtherLoad(self.exposure, self.exposure).index("max_cgrr", extra_mw)
        return Examination(period, self.now.supply_mw, Bracket(0.0, cgrr), self.now.ties_pass)

    def risk(self, extra_mw: float, limit: float) -> float:
        return shown(self._at(extra_mw), limit).upper

    def headroom_mw(self, limit: float, clearance_mw: float) -> float:
        """Of a limit that the period meets. It exceeds `clearance_mw` exactly if the limit holds with that.

        Where the states are many, it is a load that is proven safe, and errs low by the width of the bracket.
        """
        few, found = self.now.has_few_states, self.now.findings
        added = 0.0 if few else float(found.probability @ (found.most - found.plain)) + _FIRST * limit
        plain = FurtherLoad(self.exposure, self.exposure)
        left = max(limit - added, self.now.cgrr.upper, 1e-15)
        extra_mw = min(plain.headroom_mw({"max_cgrr": left}), 2 * float(self.now.credited_mw.sum()) + 1)
        for _round in range(_MOST_ROUNDS if few else _MOST_ROUNDS_OF_MANY):
            if extra_mw <= _PRECISION_MW:
                break
            trial = self._at(extra_mw - _PRECISION_MW)
            bracket = trial.narrow_to(0.0) if few else decided(trial, limit, _FIRST * limit, _FINEST)
            if bracket.upper <= limit:
                break
            extra_mw = self._crossing_mw(trial, limit * (1 if few else 1 - _FINEST), extra_mw - _PRECISION_MW)
        else:
            extra_mw = 0.0
        if clearance_mw and extra_mw <= clearance_mw + _PRECISION_MW:
            holds = self.risk(clearance_mw, limit) <= limit
            return clearance_mw + TIE_MW if holds else min(extra_mw, clearance_mw)
        return max(round(extra_mw, 4), TIE_MW)

    def _crossing_mw(self, trial: Examination, limit: float, high_mw: float) -> float:
        """Where the states that lose load at `high_mw` pass the limit, as far as their headroom is known."""
        found, low_mw = trial.findings, 0.0
        doubt = trial.bracket.upper - float(found.probability @ found.least)
        while high_mw - low_mw > _PRECISION_MW / 8:
            middle_mw = (low_mw + high_mw) / 2
            risk = doubt + float(found.probability @ self._error(middle_mw).takes(found.headroom_mw))
            low_mw, high_mw = (low_mw, middle_mw) if risk > limit else (middle_mw, high_mw)
        return high_mw
