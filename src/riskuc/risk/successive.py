"""Failures that come one after another, with a response to each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskuc.risk import supply
from riskuc.risk.exposure import Exposure
from riskuc.risk.outage_model import Availability
from riskuc.system.base import TIE_MW, Bools, Floats, Ints
from riskuc.system.case import Case
from riskuc.system.schedule import Schedule


@dataclass(frozen=True)
class Fleet:
    """The sources in one period."""

    output_mw: Floats
    capacity_mw: Floats
    # What each can add within the response time, headroom aside.
    response_mw: Floats
    # The same once it runs: a quick start gains its minimum output only once.
    ramped_mw: Floats

    @classmethod
    def by_period(cls, case: Case, schedule: Schedule) -> list[Self]:
        output_mw = supply.output_mw(case, schedule)
        response_mw = supply.response_mw(case)
        ramped_mw = np.vstack(
            [response_mw[: supply.first_idle(case)], response_mw[np.flatnonzero(case.is_quick)]]
        )
        tables_mw = output_mw.T, supply.capacity_mw(case, schedule).T, response_mw.T, ramped_mw.T
        return [cls(*period) for period in zip(*tables_mw, strict=True)]


def loses_load(
    exposure: Exposure,
    fleet: Fleet,
    at: Availability,
    source: Ints,
    state: Ints,
    threshold_mw: Floats,
    random: np.random.Generator,
) -> Bools:
    """Whether each sample that is a loss with its failures together is one with them at random times too.

    A shock and failed starts come first. The survivors share each deficit in proportion to their margins, and
    then regain margin at their rate of response until the next failure.
    """
    load_mw = exposure.supply_mw.sum() - threshold_mw
    balanced = load_mw <= fleet.output_mw.sum() + TIE_MW
    lost = (threshold_mw <= TIE_MW) | (balanced & ((source >= 0).sum(axis=1) == 1))
    rows = np.flatnonzero(~lost)
    source, state, minutes = _in_time_order(exposure, at, source[rows], state[rows], random)
    running = (fleet.capacity_mw > 0) | (fleet.output_mw != 0)
    column, response_mw = running.cumsum() - 1, fleet.response_mw[running]
    rate_mw_per_min = fleet.ramped_mw[running] / exposure.model.case.conditions.response_time_min
    # Output, reach and capacity, by sample and running source.
    start_mw = np.array(
        [np.minimum(fleet.output_mw, exposure.supply_mw), exposure.supply_mw, fleet.capacity_mw]
    )
    powers_mw = np.repeat(start_mw[:, None, running], len(rows), axis=1)
    going = np.arange(len(rows))
    for step in range(source.shape[1]):
        keep = (source[going, step] >= 0) & ~lost[rows[going]]
        going, powers_mw = going[keep], powers_mw[:, keep]
        output_mw, reach_mw, ceiling_mw = powers_mw
        needed_mw, served_mw = load_mw[rows[going]], output_mw.sum(axis=1)
        share = np.maximum(needed_mw - served_mw, 0) / np.maximum(reach_mw.sum(axis=1) - served_mw, TIE_MW)
        output_mw += share[:, None] * (reach_mw - output_mw)
        waited_min = minutes[going, step] - (minutes[going, step - 1] if step else 0)
        reach_mw += waited_min[:, None] * rate_mw_per_min
        np.minimum(reach_mw, np.minimum(output_mw + response_mw, ceiling_mw), out=reach_mw)
        event = source[going, step]
        samples, struck = np.flatnonzero(event < len(running)), np.flatnonzero(event >= len(running))
        powers_mw[:, struck] *= ~exposure.model.modes.members[event[struck] - len(running)][:, running]
        failed = event[samples]
        left_mw = exposure.model.level_mw[failed, state[going[samples], step]]
        # A store that fails stops charging too.
        powers_mw[:, samples, column[failed]] = np.clip(powers_mw[:, samples, column[failed]], 0, left_mw)
        lost[rows[going]] = reach_mw.sum(axis=1) <= needed_mw + TIE_MW
    return np.asarray(lost)


def _in_time_order(
    exposure: Exposure, at: Availability, source: Ints, state: Ints, random: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    conditions = exposure.model.case.conditions
    share = random.random(source.shape)
    if conditions.outage_model == "exponential":
        chance = exposure.model.event_probability(at).sum(axis=1)[source].clip(1e-300, 1 - 1e-16)
        share = np.log1p(-share * chance) / np.log1p(-chance)
    share[(source >= supply.first_idle(exposure.model.case)) & (source < len(at.probability))] = 0.0
    minutes = np.where(source >= 0, share * at.minutes, np.inf)
    order = np.arange(len(source))[:, None], minutes.argsort(axis=1)
    return source[order], state[order], minutes[order]
