"""An uncovered outage stays so when one of its sources is swapped for another that supplies no less."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from riskuc.commitment.criteria.oracle_terms import OracleTerms
from riskuc.commitment.solver.program import Program
from riskuc.risk.prefixes import Path
from riskuc.system.base import Ints


class PeerOutages:
    def __init__(self, oracle: OracleTerms, period: int, order: Ints) -> None:
        self._on = oracle.supply.on[:, period]
        self._members = oracle.models[period].modes.members
        self._by_outages: dict[tuple[Hashable, frozenset[tuple[int, int]]], int] = {}
        self._links = list(_outranking(oracle, period, order).items())
        self._links_of: dict[int, list[int]] = defaultdict(list)
        for index, (pair, _) in enumerate(self._links):
            for source in pair:
                self._links_of[source].append(index)

    def link(self, master: Program, scenario: Hashable, path: Path, column: int) -> None:
        """Ties a new node's binary to those of its peers in the same scenario."""
        failed, sources = dict(path), len(self._on)
        gone = self._members[[event - sources for event in failed if event >= sources]].sum(axis=0)
        self._by_outages[scenario, frozenset(path)] = column
        for index in sorted(index for source in failed for index in self._links_of[source]):
            (larger, smaller), always = self._links[index]
            # The failure of a source that a mode has taken out adds nothing.
            if (larger in failed and smaller in failed) or (gone[larger] and not gone[smaller]):
                continue
            state = failed[larger if larger in failed else smaller]
            swapped = frozenset(path) ^ {(larger, state), (smaller, state)}
            other = self._by_outages.get((scenario, swapped))
            if other is None or not (always or state == 0):
                continue
            sign = 1.0 if larger in failed else -1.0
            if always:
                master.add_row({column: sign, other: -sign}, lower=0)
            else:
                on = int(self._on[larger])
                master.add_row({column: sign, other: -sign, on: -1.0}, lower=-1)


def _outranking(oracle: OracleTerms, period: int, order: Ints) -> dict[tuple[int, int], bool]:
    """Pairs of sources in which the first supplies no less than the second: always, or else whenever it is on."""
    base_mw, top_mw = oracle.supply.base_mw[:, period], oracle.supply.top_mw[:, period]
    steady = [source for source in order.tolist() if base_mw[source] >= top_mw[source]]
    neighbours = [pair for a, b in pairwise(steady) for pair in ((a, b), (b, a))]
    while_on = {(a, b): False for a, b in neighbours if base_mw[a] >= top_mw[b]}
    return while_on | dict.fromkeys(oracle.columns.twins, True)
