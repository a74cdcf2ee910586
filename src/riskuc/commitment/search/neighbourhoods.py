"""Which commitments a local search sets free. Masks are units by periods."""

from collections.abc import Iterator

import numpy as np

from riskuc.system.base import Bools, Floats, Ints
from riskuc.system.case import Case

_KINDS = ("disagreement", "window", "units", "window")
_QUICK_H = 4
# Free commitments that a small MILP still settles in seconds.
_QUICK_TO_SOLVE = 600
_UNITS_IN_A_WINDOW = 100


def unsettled(on: Floats, switches: bool) -> Bools:
    """Where a relaxed commitment is fractional or, with `switches`, next to a start or a stop."""
    mask = np.abs(on - np.rint(on)) > 1e-6
    if switches:
        changes = np.abs(np.diff(on, axis=1)) > 1e-6
        mask[:, 1:] |= changes
        mask[:, :-1] |= changes
    return mask


def around(mask: Bools, periods: int) -> Bools:
    wider = mask.copy()
    for shift in range(1, min(periods, mask.shape[1] - 1) + 1):
        wider[:, shift:] |= mask[:, :-shift]
        wider[:, :-shift] |= mask[:, shift:]
    return wider


def after_dive(case: Case, on: Floats) -> Iterator[Bools]:
    """Ever wider sets around a relaxed commitment. Quick units may step in wherever something is fractional."""
    size_mw, hour = case.p_max_mw.max(axis=1), case.axis.periods_in(1)
    quick = (case.of_units("min_up_h").max(axis=1) <= _QUICK_H) & (size_mw <= np.median(size_mw))
    near = around(unsettled(on, switches=True), hour)
    in_doubt = unsettled(on, switches=False)[quick].any(axis=0)
    stepping_in = quick[:, None] & (on < 0.5) & in_doubt
    if (near | stepping_in).sum() <= _QUICK_TO_SOLVE:
        near |= stepping_in
    if case.periods > 1:
        yield near
        yield around(near, 2 * hour) | (quick[:, None] & (on < 0.5))
        yield around(near, 4 * hour) | (on < 0.5)
    yield np.ones_like(near)


class Neighbourhoods:
    """Takes the kinds in turn. Each grows while it is quick and fruitless, and shrinks when it is slow."""

    def __init__(self, case: Case, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._flexible = np.array([not unit.must_run for unit in case.system.units])
        self._turn = -1
        self._hour = case.axis.periods_in(1)
        # In hours, hours and units.
        self._size = {"disagreement": 1.0, "window": 12.0, "units": 12.0}
        self.kind = ""

    def next(self, on: Bools, guide: Floats) -> tuple[Bools, Ints]:
        """The free commitments, and the periods whose dispatch may change."""
        self._turn += 1
        self.kind = _KINDS[self._turn % len(_KINDS)]
        size, periods = round(self._size[self.kind]), np.arange(on.shape[1])
        doubt = np.abs(guide - on)
        free = np.zeros_like(on)
        if self.kind == "disagreement":
            free = around((doubt > 1e-6) | unsettled(on.astype(float), switches=size > 1), size * self._hour)
        elif self.kind == "window":
            middle, width, fringe = self._pick(doubt.sum(axis=0), 1)[0], size * self._hour, 3 * self._hour
            first = int(np.clip(middle - width // 2, 0, max(len(periods) - width, 0)))
            window = slice(first, first + width)
            free[self._pick(doubt[:, window].sum(axis=1) * self._flexible, _UNITS_IN_A_WINDOW), window] = True
            periods = periods[max(first - fringe, 0) : first + width + fringe]
        else:
            interest = doubt.sum(axis=1) / self._hour + np.diff(on, axis=1).any(axis=1)
            free[self._pick(interest * self._flexible, size)] = True
        return free, periods

    def _pick(self, interest: Floats, count: int) -> Ints:
        weight = np.sqrt(interest) + 0.25 * np.sqrt(interest).mean() + 1e-9
        return self._random.choice(
            len(weight), min(count, len(weight)), replace=False, p=weight / weight.sum()
        )

    def learn(self, time_share: float, better: bool) -> None:
        if time_share > 0.9:
            least = 1.0 if self.kind == "disagreement" else 3.0
            self._size[self.kind] = max(self._size[self.kind] * 0.75, least)
        elif not better and time_share < 0.5:
            self._size[self.kind] = min(self._size[self.kind] * 1.4, 1e4)
