"""Where each bus stands on the drawing. The same network always gives the same places."""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from riskuc.system.base import Floats, Ints

# Distances are kept to all buses of a small network, and to so many spread over a large one.
_ALL_UP_TO, _LANDMARKS = 150, 40
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def places(given: Floats, ends: Ints) -> Floats:
    """Buses by (x, y), within about 0 to 1. `given` has NaN where a place is not known; `ends` is lines by 2."""
    count, known = len(given), ~np.isnan(given).any(axis=1)
    one_way = coo_matrix((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (count, count))
    joined = csr_matrix((one_way + one_way.T) > 0, dtype=float)
    if 2 * known.sum() > count and np.ptp(given[known], axis=0).any():
        at = _filled(given, joined)
    else:
        at = _by_distances(joined)
    return _scaled(_apart(_scaled(at)))


def _scaled(at: Floats) -> Floats:
    return np.asarray((at - at.min(axis=0)) / np.ptp(at, axis=0).max())


def _nudges(count: int) -> Floats:
    """A direction of its own for each bus, which parts those that would stand on one spot."""
    angle = np.arange(count) * _GOLDEN_ANGLE
    return np.column_stack([np.cos(angle), np.sin(angle)])


def _filled(given: Floats, joined: csr_matrix) -> Floats:
    """A bus without a place stands amid its neighbours."""
    at = given.copy()
    while True:
        known = ~np.isnan(at[:, 0])
        neighbours = joined @ known
        if not (new := ~known & (neighbours > 0)).any():
            return np.where(known[:, None], at, at[known].min(axis=0))
        at[new] = (joined @ np.where(known[:, None], at, 0))[new] / neighbours[new, None]


def _apart(at: Floats) -> Floats:
    """Pushes close buses apart: on a map, both sides of a transformer are one point."""
    room = 0.45 / np.sqrt(len(at))
    at = at + 1e-3 * room * _nudges(len(at))
    for _ in range(60 if len(at) <= _ALL_UP_TO else 15):
        # Only the nearest few, so that a crowd on one spot stays quick.
        distance, other = (each[:, 1:] for each in KDTree(at).query(at, min(6, len(at))))
        push = np.maximum(room - distance, 0) / np.maximum(distance, 1e-12)
        at = at + 0.3 * ((at[:, None] - at[other]) * push[..., None]).sum(axis=1)
    return np.asarray(at)


def _by_distances(joined: csr_matrix) -> Floats:
    """Stress majorisation (Gansner, Koren and North, 2004) from pivot MDS (Brandes and Pich, 2006).

    Buses stand about as far apart as there are lines between them.
    """
    count = joined.shape[0]
    landmarks, hops = _landmarks(joined, count if count <= _ALL_UP_TO else _LANDMARKS)
    squares = hops.T**2
    axes, sizes, _ = np.linalg.svd(
        squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean(),
        full_matrices=False,
    )
    axes *= np.sqrt(sizes) * np.where(np.cos(np.arange(count)) @ axes < 0, -1, 1)
    # Each term holds bus i at a distance from bus j. A landmark stands for the buses around it.
    row, i = np.nonzero(hops)
    j, distance = landmarks[row], hops[row, i]
    weight = np.minimum(count / len(landmarks), distance) / distance**2
    if len(landmarks) < count:
        near_i, near_j = joined.nonzero()
        i, j = np.append(i, near_i), np.append(j, near_j)
        distance, weight = (np.append(each, np.ones(len(near_i))) for each in (distance, weight))
    pairs = [(0, 1), (0, 2), (1, 2), (0, 3)] if 3 < count <= _ALL_UP_TO else [(0, 1)]
    starts = (_scaled(axes[:, pair]) * hops.max() + 0.05 * _nudges(count) for pair in pairs)
    steps = 200 if count <= _ALL_UP_TO else 60
    _, at = min(
        (_relaxed(start, i, j, distance, weight, steps) for start in starts), key=lambda found: found[0]
    )
    # The long side lies across the page.
    z = at - at.mean()
    z *= np.exp(-0.5j * np.angle((z**2).sum()))
    return np.column_stack([z.real, z.imag])


def _landmarks(joined: csr_matrix, how_many: int) -> tuple[Ints, Floats]:
    """Each as far as can be from those before, with its hops to every bus. Islands lie just beyond the rest."""
    chosen, hops, nearest = [], [], np.full(joined.shape[0], np.inf)
    for _ in range(how_many):
        chosen.append(int(nearest.argmax()))
        hops.append(shortest_path(joined, method="D", unweighted=True, indices=chosen[-1]))
        nearest = np.minimum(nearest, hops[-1])
    table = np.array(hops)
    return np.array(chosen), np.minimum(table, table[np.isfinite(table)].max() + 1)


def _relaxed(
    start: Floats, i: Ints, j: Ints, distance: Floats, weight: Floats, steps: int
) -> tuple[float, np.ndarray]:
    """The stress that is left, and the places as complex numbers."""
    z, total = start[:, 0] + 1j * start[:, 1], np.bincount(i, weight)
    for _ in range(steps):
        away = z[i] - z[j]
        pull = weight * away * (distance / np.maximum(np.abs(away), 1e-9) - 1)
        z = z + 0.9 * (np.bincount(i, pull.real) + 1j * np.bincount(i, pull.imag)) / total
    return round(float(weight @ (np.abs(z[i] - z[j]) - distance) ** 2), 3), z
