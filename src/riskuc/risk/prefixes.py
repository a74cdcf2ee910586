"""The shortest failing prefixes: disjoint events that together make up the loss of load.

With the sources in a fixed order, a prefix stands for every state whose first failed sources are those of the
prefix. If the prefix alone loses load, so does each of those states.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.system.base import Floats, Ints

# (source, outage state) for each failed source, in order.
Path = tuple[tuple[int, int], ...]

_DEEPEST = 12
_MOST_CHILDREN = 400_000


@dataclass(frozen=True)
class Level:
    """The prefixes with one number of failed sources that first fail under some threshold."""

    # Indices into `Prefixes.outages`, a row for each prefix.
    paths: Ints
    probability: Floats
    # Prefixes by thresholds.
    fails_first: np.ndarray


class Prefixes:
    def __init__(self, order: Ints, probability: Floats) -> None:
        """`probability` is sources by outage states."""
        ordered = probability[order]
        up = 1 - ordered.sum(axis=1)
        all_up_before = np.concatenate([[1.0], np.cumprod(up)])
        self._rank, self._state = np.nonzero(ordered)
        self._source = order[self._rank]
        # A prefix's probability is the product of its odds, times that of all being up to its last source.
        self._odds = ordered[self._rank, self._state] / np.maximum(up[self._rank], 1e-300)
        self._all_up_through = all_up_before[self._rank + 1]
        self.outages = list(zip(self._source.tolist(), self._state.tolist(), strict=True))
        self._index = {outage: index for index, outage in enumerate(self.outages)}

    def probability(self, path: Path) -> float:
        indices = [self._index[outage] for outage in path]
        return float(self._odds[indices].prod() * self._all_up_through[indices[-1]]) if path else 1.0

    def path(self, indices: Ints) -> Path:
        return tuple(self.outages[index] for index in indices)

    def failing(
        self, loss_mw: Floats, threshold_mw: Floats, *, idle_too: bool, then_largest_mw: Floats | None = None
    ) -> Iterator[Level]:
        """Level by level; a wide level keeps its likeliest prefixes only.

        Sources that lose nothing are passed over unless `idle_too`. With `then_largest_mw`, the sources' supply,
        the largest source that is left counts as lost too.
        """
        each_mw = loss_mw[self._source, self._state]
        usable = np.arange(len(each_mw)) if idle_too else np.flatnonzero(each_mw > 0)
        paths, odds, lost_mw = np.zeros((1, 0), dtype=np.int64), np.ones(1), np.zeros(1)
        before_mw, probability = np.full(1, -np.inf), np.ones(1)
        for _depth in range(_DEEPEST):
            total_mw = lost_mw
            if then_largest_mw is not None:
                total_mw = lost_mw + self._largest_left_mw(paths, each_mw, then_largest_mw)
            fails_first = (total_mw[:, None] >= threshold_mw) & (before_mw[:, None] < threshold_mw)
            failing = fails_first.any(axis=1)
            yield Level(paths[failing], probability[failing], fails_first[failing])

            open_ = np.flatnonzero(total_mw < threshold_mw.max())
            most_parents = _MOST_CHILDREN // max(len(usable) * len(threshold_mw), 1) + 1
            open_ = open_[np.argsort(-probability[open_], kind="stable")[:most_parents]]
            last_rank = self._rank[paths[open_, -1]] if paths.shape[1] else np.full(len(open_), -1)
            parent, child = np.nonzero(last_rank[:, None] < self._rank[usable])
            if not len(parent):
                return
            parent, child = open_[parent], usable[child]
            paths = np.column_stack([paths[parent], child])
            odds, lost_mw, before_mw = (
                odds[parent] * self._odds[child],
                lost_mw[parent] + each_mw[child],
                total_mw[parent],
            )
            probability = odds * self._all_up_through[child]

    def _largest_left_mw(self, paths: Ints, each_mw: Floats, supply_mw: Floats) -> Floats:
        failed = self._source[paths]
        largest_mw = (supply_mw[failed] - each_mw[paths]).max(axis=1, initial=0.0)
        for source in np.argsort(-supply_mw)[: paths.shape[1] + 1]:
            intact = (failed != source).all(axis=1)
            largest_mw = np.maximum(largest_mw, supply_mw[source] * intact)
        return np.asarray(largest_mw)
