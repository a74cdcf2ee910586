"""A block of trials of a plan: each path is cut wherever anything changes, and every piece is evaluated."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import States
from riskuc.outages.chain import DOWN
from riskuc.simulation.core.estimate import Moments
from riskuc.simulation.core.sampler import (
    Block,
    StateMatrix,
    by_lines_out,
    sample_paths,
    spread,
    trials_per_block,
)
from riskuc.simulation.core.tally import Shortages
from riskuc.simulation.schedule.plan import Plan
from riskuc.system.base import TIE_MW, Bools, Floats, Ints
from riskuc.system.simulation_data import Shortcut

_MOST_TRIALS = 2500


@dataclass(frozen=True)
class Trials:
    """The last axis runs over the buses with load, and then the system."""

    hours: Moments
    events: Moments
    energy_mwh: Moments
    # (hours, points): trials that are short of load just before each whole hour.
    short: Floats
    # (hours,): trials that are then in the reliable class.
    reliable: Floats
    pieces: int
    programs_solved: int

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, part.name) + getattr(other, part.name) for part in fields(self)))


@dataclass(frozen=True)
class Operation:
    plan: Plan
    policy: Policy
    rating_mw: Floats
    # With every line in and this much to spare, a state that sheds nothing is reliable.
    reserve_margin_mw: float
    shortcut: Shortcut = "proved"

    @property
    def block_trials(self) -> int:
        plan = self.plan
        width = 4 * len(plan.grid.bus_names)
        return trials_per_block(plan.chains, plan.hours, width, len(plan.edges_h), _MOST_TRIALS)


def run_trials(operation: Operation, block: Block) -> Trials:
    plan, edges_h = operation.plan, operation.plan.edges_h
    paths = sample_paths(plan.chains, plan.hours, block)
    first = edges_h.searchsorted(paths.start_h, side="right") - 1
    stretch, period = spread(first, edges_h.searchsorted(paths.end_h) - first)
    end_h = np.minimum(paths.end_h[stretch], edges_h[period + 1])
    duration_h = end_h - np.maximum(paths.start_h[stretch], edges_h[period])

    # Most pieces repeat a few states, and each of those is evaluated once.
    keys = _labels(paths.states.T)[stretch] * len(edges_h) + _period_labels(plan)[period]
    _, examples, kind = np.unique(keys, return_index=True, return_inverse=True)
    evaluator = DcShedding(
        plan.grid, operation.rating_mw, operation.policy, proofs=operation.shortcut != "off"
    )
    shed_mw, reliable = _evaluate(operation, evaluator, paths.states[:, stretch[examples]], period[examples])

    failed = np.flatnonzero(shed_mw.sum(axis=1)[kind])
    shortages = Shortages.of(
        block.trials, paths.trial[stretch[failed]], failed, duration_h[failed], shed_mw[kind[failed]]
    )
    on_the_hour, hour = end_h % 1 == 0, end_h.astype(int) - 1
    seen = on_the_hour[failed]
    short = [np.bincount(hour[failed][seen], point > 0, plan.hours) for point in shortages.shed_mw[seen].T]
    return Trials(
        Moments.of(shortages.hours()),
        Moments.of(shortages.events()),
        Moments.of(shortages.energy_mwh()),
        np.column_stack(short).astype(float),
        np.bincount(hour[on_the_hour], reliable[kind[on_the_hour]], plan.hours).astype(float),
        len(keys),
        evaluator.programs_solved,
    )


def _labels(rows: StateMatrix | Floats) -> Ints:
    """One number for each distinct row."""
    if not rows.shape[1]:
        return np.zeros(len(rows), dtype=np.int64)
    whole_rows = np.ascontiguousarray(rows).view(np.dtype((np.void, rows.itemsize * rows.shape[1])))
    return np.unique(whole_rows.ravel(), return_inverse=True)[1]


def _period_labels(plan: Plan) -> Ints:
    start_h = plan.edges_h[:-1]
    hourly = np.column_stack([plan.load_mw, plan.certain_mw, *(p.cap_mw for p in plan.providers)])
    return _labels(
        np.column_stack([hourly[start_h.astype(int)], *(s.usable_mw(start_h) for s in plan.sources)])
    )


def _evaluate(
    operation: Operation, evaluator: DcShedding, chain_states: StateMatrix, period: Ints
) -> tuple[Floats, Bools]:
    """What each state sheds at the buses with load, and whether it is reliable."""
    plan = operation.plan
    states = _bus_states(plan, chain_states, period)
    down = chain_states[len(chain_states) - len(plan.lines) :] == DOWN
    ample = ~down.any(axis=0) & (states.margin_mw >= operation.reserve_margin_mw - TIE_MW)
    shed_mw = np.zeros(states.load_mw.shape)
    for lines_out, group in by_lines_out(plan.lines, down):
        checked = group[~ample[group]] if operation.shortcut == "margin" else group
        shed_mw[checked] = evaluator.shed(lines_out, states[checked]).shed_mw
    return shed_mw[:, plan.grid.load_buses], ample & ~shed_mw.any(axis=1)


def _bus_states(plan: Plan, chain_states: StateMatrix, period: Ints) -> States:
    start_h = plan.edges_h[:-1]
    hour, rows = start_h.astype(int)[period], iter(chain_states)
    capacity_mw = plan.certain_mw.T[:, hour].copy()
    failed_at = np.zeros(capacity_mw.shape, dtype=bool)
    for provider in plan.providers:
        bus, available_mw = provider.sources[0].bus, np.zeros(len(period))
        for source in provider.sources:
            own_mw = np.prod([level[next(rows)] for level in source.levels], axis=0)
            usable_mw = source.usable_mw(start_h)[period]
            available_mw += np.minimum(own_mw, usable_mw)
            if len(source.chains) == 1:
                failed_at[bus] |= own_mw < np.minimum(usable_mw, source.top_mw)
        capacity_mw[bus] += np.minimum(available_mw, provider.cap_mw[hour])
    return States(capacity_mw.T, plan.load_mw[hour], failed_at=failed_at.T)
