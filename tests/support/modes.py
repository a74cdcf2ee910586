"""Random common modes, and the risks under them by listing every state of the modes and of the units."""

import itertools
import math

import numpy as np

from riskuc.system.common_mode import CommonMode
from tests.support.enumeration import outcomes


def random_modes(seed, names, most=4, rates=(0, 5, 60, 400)):
    """They overlap at will."""
    random = np.random.default_rng([seed, 14])
    return tuple(
        CommonMode(
            name=f"M{index}",
            members=random.choice(names, random.integers(1, min(len(names), 4) + 1), replace=False).tolist(),
            failure_rate_per_yr=random.choice(rates),
            repair_h=float(random.choice([2, 10, 30])),
        )
        for index in range(random.integers(1, most + 1))
    )


def mode_states(modes, chances):
    """(chance, the names that are taken out, how many modes struck)."""
    for struck in itertools.product((False, True), repeat=len(modes)):
        chance = math.prod(q if yes else 1 - q for q, yes in zip(chances, struck, strict=True))
        if chance:
            yield (
                chance,
                {name for mode in itertools.compress(modes, struck) for name in mode.members},
                sum(struck),
            )


def mode_outcomes(case, schedule, response, minutes=None):
    """As `outcomes`. A mode counts as a failure where it has a member that supplies something."""
    years = (case.conditions.lead_time_min if minutes is None else minutes) / 60 / 8760
    names = [unit.name for unit in itertools.compress(case.system.units, schedule.on[:, 0])]
    own = list(outcomes(case, schedule, response, minutes))
    supplying = set(itertools.compress(names, own[0][1]))
    modes = [mode for mode in case.system.common_modes if supplying & set(mode.members)]
    for weight, gone, struck in mode_states(modes, [mode.failure_rate_per_yr * years for mode in modes]):
        for chance, left_mw, failed, load_mw in own:
            left_mw = [mw * (name not in gone) for name, mw in zip(names, left_mw, strict=True)]
            yield weight * chance, left_mw, failed + struck, load_mw
