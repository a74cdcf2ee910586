"""What one window must leave to those after it.

A thrifty window keeps to its share of stores and budgets, which is a guess. Any other is a relaxation of the rest
of the horizon, and so has a schedule whenever that has.
"""

import math

import numpy as np

from riskuc.commitment.carry import Past, starting_from
from riskuc.system.base import Floats
from riskuc.system.case import Case
from riskuc.system.group_limit import GroupLimit
from riskuc.system.series import by_period


def window_of(case: Case, so_far: Past | None, first: int, end: int, thrifty: bool) -> Case:
    """The periods from `first` up to `end`, in the state that `so_far` leaves them."""
    end = min(end, case.periods)
    final_mwh = _final_mwh(case, end, thrifty).tolist()
    window = case.with_system(
        storage=tuple(
            s.updated(final_mwh=mwh) for s, mwh in zip(case.system.storage, final_mwh, strict=True)
        ),
        group_limits=tuple(
            kept
            for limit in case.system.group_limits
            if (kept := _share_of(limit, case, so_far, first, end, thrifty) if limit.is_budget else limit)
        ),
    )
    window = stretch_of(window, first, end)
    return window if so_far is None else starting_from(window, so_far.state_after(first))


def stretch_of(case: Case, first: int, end: int) -> Case:
    """A reservoir can still spill in it, although all its inflow may come at other times."""
    stretch = case.stretch(first, end)
    pairs = zip(stretch.system.storage, case.system.storage, strict=True)
    return stretch.with_system(
        storage=tuple(store.model_copy(update={"inflow_mw": whole.inflow_mw}) for store, whole in pairs)
    )


def _final_mwh(case: Case, end: int, thrifty: bool) -> Floats:
    """What the time left could not make up. If `thrifty`, also the first charge, or a reservoir's share of it."""
    column, step_h = case.of_stores, case.axis.step_h
    first_mwh, last_mwh = (column(name)[:, 0] for name in ("initial_mwh", "least_final_mwh"))
    if end == case.periods:
        return last_mwh
    gain_mwh = (column("charge_limit_mw") * column("charge_efficiency") + column("inflow_mw")) * step_h
    kept, needed_mwh = (1 - column("loss_per_h")) ** step_h, last_mwh
    for t in range(case.periods - 1, end - 1, -1):
        short_mwh = np.maximum(np.maximum(needed_mwh, column("min_mwh")[:, t]) - gain_mwh[:, t], 0)
        needed_mwh = np.minimum(short_mwh / np.maximum(kept[:, t], 1e-12), column("energy_mwh")[:, t - 1])
    if thrifty:
        even_mwh = np.minimum(first_mwh, last_mwh)
        # All that it may give, spread evenly over the horizon, whenever its inflow comes.
        inflow_mwh, lowest_mwh = column("inflow_mw") * step_h, np.maximum(last_mwh, column("min_mwh")[:, -1])
        free_mwh = np.maximum(first_mwh + inflow_mwh.sum(axis=1) - lowest_mwh, 0)
        shared_mwh = first_mwh + inflow_mwh[:, :end].sum(axis=1) - free_mwh * end / case.periods
        shared_mwh *= kept[:, :end].prod(axis=1)
        wanted_mwh = np.where(column("charge_limit_mw").any(axis=1), even_mwh, shared_mwh)
        needed_mwh = np.maximum(needed_mwh, np.minimum(wanted_mwh, column("energy_mwh")[:, end - 1]))
    return needed_mwh


def _share_of(
    limit: GroupLimit, case: Case, so_far: Past | None, first: int, end: int, thrifty: bool
) -> GroupLimit | None:
    within = by_period([limit], "within", case.periods)[0]
    now, later = float(within[first:end].sum()), float(within[end:].sum())
    if not now:
        return None
    used = limit.used_before + (so_far.used(limit, within[:first]) if so_far else 0.0)
    # The minimum holds only where the whole stretch is seen.
    hours = limit.hours - float(within[:first].sum()) * case.axis.step_h
    least, most = limit.min, limit.max
    if later and thrifty:
        whole = math.ceil if limit.quantity == "starts" else float
        share = now / (now + later)
        most = most if most is None else used + whole(share * (most - used))
        least = least if least is None else used - whole(share * (used - least))
        hours -= later * case.axis.step_h
    if most is not None and first:
        # Earlier windows met it, if only to the solver's tolerance.
        most = max(most, used)
    return limit.updated(min=least, max=most, used_before=used, hours=hours)
