"""The shortest failing prefixes: disjoint events that together make up the loss of load.

With the sources in a fixed order, a prefix stands for every state whose first failed sources are those of the
prefix. If the prefix alone loses load, so does each of those states. A common mode stands in that order like a
source, and a prefix loses the union of what its members lose.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from riskuc.system.base import Bools, Floats, Ints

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
    # What each loses, and what its parent does.
    loss_mw: Floats
    before_mw: Floats


class Prefixes:
    def __init__(self, order: Ints, probability: Floats, members: Bools | None = None) -> None:
        """`probability` is sources, and then any modes, by outage states. `members` is modes by sources."""
        self._members = members if members is not None and len(members) else None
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

    def probabilities(self, paths: Ints) -> Floats:
        """Of prefixes of one length, as a level has them."""
        return np.asarray(self._odds[paths].prod(axis=1) * self._all_up_through[paths[:, -1:]].prod(axis=1))

    def path(self, indices: Ints) -> Path:
        return tuple(self.outages[index] for index in indices)

    def failing(
        self,
        loss_mw: Floats,
        threshold_mw: Floats,
        *,
        idle_too: bool,
        then_largest_mw: Floats | None = None,
        every: bool = False,
    ) -> Iterator[Level]:
        """Level by level; a wide level keeps its likeliest prefixes only.

        Sources that lose nothing are passed over unless `idle_too`. With `then_largest_mw`, the sources' supply,
        the largest source that is left counts as lost too. With `every`, the prefixes that do not yet fail come too.
        """
        # With modes: outages by sources, what each takes away.
        takes_mw = None if self._members is None else self._takes_mw(loss_mw, self._members)
        each_mw = loss_mw[self._source, self._state] if takes_mw is None else takes_mw.sum(axis=1)
        usable = np.arange(len(each_mw)) if idle_too else np.flatnonzero(each_mw > 0)
        paths, odds, lost_mw = np.zeros((1, 0), dtype=np.int64), np.ones(1), np.zeros(1)
        before_mw, probability = np.full(1, -np.inf), np.ones(1)
        for _depth in range(_DEEPEST):
            total_mw = lost_mw
            if then_largest_mw is not None and takes_mw is not None:
                total_mw = lost_mw + (then_largest_mw - _union_mw(paths, takes_mw)).max(axis=1)
            elif then_largest_mw is not None:
                total_mw = lost_mw + self._largest_left_mw(paths, each_mw, then_largest_mw)
            fails_first = (total_mw[:, None] >= threshold_mw) & (before_mw[:, None] < threshold_mw)
            failing = fails_first.any(axis=1) | every
            yield Level(
                paths[failing],
                probability[failing],
                fails_first[failing],
                total_mw[failing],
                before_mw[failing],
            )

            open_ = np.flatnonzero(total_mw < threshold_mw.max())
            width = max(len(threshold_mw), 0 if takes_mw is None else takes_mw.shape[1] // 8)
            most_parents = _MOST_CHILDREN // max(len(usable) * width, 1) + 1
            open_ = open_[np.argsort(-probability[open_], kind="stable")[:most_parents]]
            last_rank = self._rank[paths[open_, -1]] if paths.shape[1] else np.full(len(open_), -1)
            parent, child = np.nonzero(last_rank[:, None] < self._rank[usable])
            if not len(parent):
                return
            parent, child = open_[parent], usable[child]
            further_mw = each_mw[child]
            if takes_mw is not None:
                further_mw = self._further_mw(paths, parent, child, takes_mw)
                kept = (further_mw > 0) | idle_too
                parent, child, further_mw = parent[kept], child[kept], further_mw[kept]
                if not len(parent):
                    return
            paths = np.column_stack([paths[parent], child])
            odds, lost_mw, before_mw = (
                odds[parent] * self._odds[child],
                lost_mw[parent] + further_mw,
                total_mw[parent],
            )
            probability = odds * self._all_up_through[child]

    def _takes_mw(self, loss_mw: Floats, members: Bools) -> Floats:
        sources, takes_mw = len(loss_mw), np.zeros((len(self._source), len(loss_mw)))
        own = self._source < sources
        takes_mw[own, self._source[own]] = loss_mw[self._source[own], self._state[own]]
        takes_mw[~own] = members[self._source[~own] - sources] * loss_mw[:, 0]
        return takes_mw

    def _further_mw(self, paths: Ints, parent: Ints, child: Ints, takes_mw: Floats) -> Floats:
        """What each child takes beyond what its parent has."""
        parents, place = np.unique(parent, return_inverse=True)
        lost_mw, sources = _union_mw(paths[parents], takes_mw), takes_mw.shape[1]
        own = self._source < sources
        further_mw = np.empty((len(parents), len(own)))
        further_mw[:, own] = np.maximum(takes_mw[own].sum(axis=1) - lost_mw[:, self._source[own]], 0)
        for mode in np.flatnonzero(~own):
            further_mw[:, mode] = np.maximum(takes_mw[mode] - lost_mw, 0).sum(axis=1)
        return further_mw[place, child]

    def _largest_left_mw(self, paths: Ints, each_mw: Floats, supply_mw: Floats) -> Floats:
        failed = self._source[paths]
        largest_mw = (supply_mw[failed] - each_mw[paths]).max(axis=1, initial=0.0)
        for source in np.argsort(-supply_mw)[: paths.shape[1] + 1]:
            intact = (failed != source).all(axis=1)
            largest_mw = np.maximum(largest_mw, supply_mw[source] * intact)
        return np.asarray(largest_mw)


def _union_mw(paths: Ints, takes_mw: Floats) -> Floats:
    """Prefixes by sources: what each has lost."""
    lost_mw = np.zeros((len(paths), takes_mw.shape[1]))
    for outage in paths.T:
        np.maximum(lost_mw, takes_mw[outage], out=lost_mw)
    return lost_mw
