"""One period of a schedule on the network. Its states are examined, likeliest first, until the bracket is narrow.

A state's *headroom* is the most load that it can serve, less the forecast. Duals bound it from above and a
redispatch from below; only where those leave doubt that matters is its linear program solved.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from riskuc.risk.network.bounds import SYSTEM
from riskuc.risk.network.events import States
from riskuc.risk.network.oracle import NetworkPeriod
from riskuc.risk.tail import Bracket
from riskuc.system.base import TIE_MW, Bools, Floats, Ints

# Up to so many states are all examined, where it matters.
FEW_STATES = 3000
# Up to so many, a risk that is next to its limit is examined until that is decided.
SOME_STATES = 2**28
_BATCH = 1024
# A redispatch is sought for the load errors that are likelier than each of these in turn.
_ERROR_CHANCES = (1e-7, 0.01, 0.1, 0.5)
_MOST_PROGRAMS = 3000


@dataclass(frozen=True)
class Findings:
    """States with the chance that each loses load: without the network, and at least and at most with it."""

    drop: Ints
    events: Ints
    probability: Floats
    plain: Floats
    least: Floats
    most: Floats
    # The highest that its headroom can be, and the number of the bound that says so.
    headroom_mw: Floats
    bound: Ints

    @property
    def states(self) -> States:
        return States(self.drop, self.events, self.probability)

    def only(self, which: Bools | Ints) -> Self:
        return type(self)(*(getattr(self, each.name)[which] for each in fields(self)))

    @classmethod
    def joined(cls, parts: list[Self], none: int) -> Self:
        depth = max(part.events.shape[1] for part in parts)
        columns = {each.name: [getattr(part, each.name) for part in parts] for each in fields(cls)}
        columns["events"] = [
            np.pad(each, ((0, 0), (0, depth - each.shape[1])), constant_values=none)
            for each in columns["events"]
        ]
        return cls(**{name: np.concatenate(each) for name, each in columns.items()})


class Examination:
    """`findings` keeps the states that lose load or may. `cgrr` is that of the same supplies without the network."""

    def __init__(
        self,
        period: NetworkPeriod,
        supply_mw: Floats,
        cgrr: Bracket,
        ties_pass: bool = False,
        extra_mw: float = 0.0,
        idle_too: bool = False,
    ) -> None:
        self.period, self.supply_mw, self.cgrr, self.ties_pass = period, supply_mw, cgrr, ties_pass
        self._load_mw = period.load_mw + extra_mw - 3 * TIE_MW * ties_pass
        # Firm renewables that carry the whole load count with all that is available, as in the CGRR.
        self.credited_mw = np.where(period.is_firm & ties_pass, period.available_mw, supply_mw)
        self.telling = period.events.telling(supply_mw) | idle_too
        self._examined, self._unexamined, self._programs = 0, 1.0, 0
        self._usual_mw: Floats | None = None
        self.findings = self.by_bounds(
            States(np.zeros(0, dtype=np.int64), np.zeros((0, 1), dtype=np.int64), np.zeros(0))
        )

    @property
    def has_few_states(self) -> bool:
        return self.period.events.count_of(self.telling) <= FEW_STATES

    @property
    def is_decidable(self) -> bool:
        return self.period.events.count_of(self.telling) <= SOME_STATES

    @property
    def bracket(self) -> Bracket:
        found = self.findings
        upper = min(max(float(found.probability @ found.most) + self._unexamined, self.cgrr.upper), 1.0)
        lost = float(found.probability @ found.least)
        # The CGRR knows of losses that are not examined here.
        return Bracket(
            min(max(lost, self.cgrr.lower + lost - float(found.probability @ found.plain)), upper), upper
        )

    def narrow_to(self, width: float) -> Bracket:
        """A width of 0 asks for every state."""
        states, unexamined = self.period.listing(self.telling).all_but(width * 0.8)
        if len(states) > self._examined:
            starts = range(self._examined, len(states), _BATCH)
            parts = [self._screened(states[first : first + _BATCH]) for first in starts]
            self.findings = Findings.joined([self.findings, *parts], self.period.events.none)
            self._examined, self._unexamined = len(states), unexamined
        self._solve_doubts(max(width - self._unexamined, width * 0.2))
        return self.bracket

    def of_likely(self, least: float) -> Findings:
        """Only the states with at least this chance, and each of them exactly. It leaves the bracket useless."""
        self.findings = self._screened(self.period.events.likelier_than(least, self.telling))
        self._solve_doubts(least / 10)
        return self.findings

    def by_bounds(
        self, states: States, capacity_mw: Floats | None = None, lines_out: Ints | None = None
    ) -> Findings:
        """What the bounds that are known say of these states."""
        period = self.period
        capacity_mw = period.capacity_mw(self.credited_mw, states) if capacity_mw is None else capacity_mw
        codes = period.bounds.codes(period.events.lines_out(states) if lines_out is None else lines_out)
        served_mw, bound = period.bounds.least(codes, capacity_mw, period.share)
        total_mw = capacity_mw.sum(axis=1)
        if self.ties_pass:
            # Against more load than they have available, only what they are scheduled for counts.
            firm_mw, all_mw = (period.firm_mw(mw)[states.drop] for mw in (self.supply_mw, self.credited_mw))
            total_mw = np.maximum(all_mw, total_mw - all_mw + firm_mw - 3 * TIE_MW)
            served_mw, bound = np.minimum(served_mw, total_mw), np.where(total_mw < served_mw, SYSTEM, bound)
        plain, least = (period.error.takes(mw - self._load_mw) for mw in (total_mw, served_mw))
        chances = plain, least, np.ones(len(states))
        return Findings(
            states.drop, states.events, states.probability, *chances, served_mw - self._load_mw, bound
        )

    def _screened(self, states: States) -> Findings:
        period, error = self.period, self.period.error
        capacity_mw, lines_out = period.capacity_mw(self.credited_mw, states), period.events.lines_out(states)
        found = self.by_bounds(states, capacity_mw, lines_out)
        if self._usual_mw is None:
            intact_mw = self.credited_mw @ period.supplies.at_buses
            self._usual_mw = period.redispatch.usual_mw(intact_mw, period.load_mw, period.share)
        tried_mw = np.full(len(states), np.inf)
        for chance in _ERROR_CHANCES if error.sigma_mw else _ERROR_CHANCES[:1]:
            aim_mw = error.level_mw(np.maximum(found.least, chance)) + (
                -1e-3 if error.is_normal else 2 * TIE_MW
            )
            left = np.flatnonzero((found.most == 1) & (found.least < 1 - 1e-12) & (aim_mw < tried_mw))
            loads_mw, tried_mw = self._load_mw + aim_mw[left], aim_mw
            served = period.redispatch.serves(
                self._usual_mw, capacity_mw[left], loads_mw, lines_out[left], period.share
            )
            found.most[left[served]] = np.maximum(
                error.takes(aim_mw[left[served]]), found.least[left[served]]
            )
        return found.only(found.most > 0)

    def _solve_doubts(self, allowed: float) -> None:
        found, period = self.findings, self.period
        doubt = found.probability * (found.most - found.least)
        if (total := float(doubt.sum())) <= allowed:
            return
        order = np.argsort(-doubt, kind="stable")[: np.count_nonzero(doubt > 0)]
        states = found.states[order]
        capacity_mw, lines_out = period.capacity_mw(self.credited_mw, states), period.events.lines_out(states)
        codes = period.bounds.codes(lines_out)
        for place, row in enumerate(order.tolist()):
            if (total <= allowed and allowed) or self._programs >= _MOST_PROGRAMS + FEW_STATES * (
                not allowed
            ):
                break
            if found.least[row] >= found.most[row]:
                continue
            served = period.served(lines_out[place], capacity_mw[place])
            self._programs += 1
            headroom_mw = min(served.load_mw - self._load_mw, found.headroom_mw[row])
            [chance] = period.error.takes(np.array([headroom_mw]))
            if chance > found.least[row]:
                # The same duals settle other states with these lines out.
                period.bounds.add(int(codes[place]), served)
                alike = np.flatnonzero(codes == codes[place])
                again = self.by_bounds(states[alike], capacity_mw[alike], lines_out[alike])
                for name in ("least", "headroom_mw", "bound"):
                    getattr(found, name)[order[alike]] = getattr(again, name)
                np.maximum(found.most, found.least, out=found.most)
            found.most[row] = found.least[row] = max(found.least[row], chance)
            total = float(found.probability @ (found.most - found.least))
        self.findings = found.only(found.most > 0)

    def network_losses(self) -> Findings:
        """The states in which the network is known to add to the risk, those that add most first."""
        found = self.findings
        added = found.probability * (found.least - found.plain) * (found.bound != SYSTEM)
        return found.only(np.argsort(-added, kind="stable")[: np.count_nonzero(added > 0)])

    def first_network_losses(self, most: int) -> Findings:
        """The same, less those that are as bad without one of their events."""
        found = self.network_losses()
        keys = found.states.keys(self.period.events.none)
        chance = dict(zip(keys, found.least.tolist(), strict=True))

        def is_first(drop: int, events: tuple[int, ...]) -> bool:
            fewer = (events[:k] + events[k + 1 :] for k in range(len(events)))
            return all(chance.get((drop, each), 0.0) < 0.99 * chance[drop, events] for each in fewer)

        return found.only(np.flatnonzero([is_first(*key) for key in keys])[:most])
