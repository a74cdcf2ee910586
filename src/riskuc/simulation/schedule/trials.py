"""A block of trials of a plan: each path is cut wherever anything changes, and every piece is evaluated."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from riskuc.network.flow import Branches
from riskuc.network.policy import Policy
from riskuc.network.shedding import DcShedding
from riskuc.network.states import States, by_lines_out
from riskuc.outages.chain import DOWN
from riskuc.simulation.core.estimate import Moments
from riskuc.simulation.core.sampler import Block, StateMatrix, sample_paths, spread, trials_per_block
from riskuc.simulation.core.tally import Shortages
from riskuc.simulation.schedule.plan import Plan
from riskuc.system.base import TIE_MW, Bools, Floats, Ints
from riskuc.system.simulation_plans import Shortcut

_MOST_TRIALS = 2500


@dataclass(frozen=True)
class Trials:
    """The last axis runs over the buses with load, and then the system."""

    hours: Moments
    events: Moments
    energy_mwh: Moments
    # (periods, points): trials that are short of load just before each period ends.
    short: Floats
    # (periods,): trials that are then in the reliable class.
    reliable: Floats
    pieces: int
    programs_solved: int

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, part.name) + getattr(other, part.name) for part in fields(self)))


@dataclass(frozen=True)
class Operation:
    plan: Plan
    policy: Policy
    # (periods, lines)
    rating_mw: Floats
    # The lines in each of their settings, and by period which of them holds.
    branches: tuple[Branches, ...]
    setting: Ints
    # With every line in and this much to spare, a state that sheds nothing is reliable.
    reserve_margin_mw: float
    shortcut: Shortcut = "proved"

    @property
    def block_trials(self) -> int:
        plan = self.plan
        width = 4 * len(plan.grid.bus_names)
        return trials_per_block(plan.chains, plan.axis.hours, width, len(plan.edges_h), _MOST_TRIALS)


def run_trials(operation: Operation, block: Block) -> Trials:
    plan, edges_h = operation.plan, operation.plan.edges_h
    paths = sample_paths(plan.chains, plan.axis.hours, block)
    first = edges_h.searchsorted(paths.start_h, side="right") - 1
    stretch, span = spread(first, edges_h.searchsorted(paths.end_h) - first)
    end_h = np.minimum(paths.end_h[stretch], edges_h[span + 1])
    duration_h = end_h - np.maximum(paths.start_h[stretch], edges_h[span])

    # Most pieces repeat a few states, and each of those is evaluated once.
    keys = _labels(paths.states.T)[stretch] * len(edges_h) + _span_labels(operation)[span]
    _, examples, kind = np.unique(keys, return_index=True, return_inverse=True)
    shed_mw, reliable, programs = _evaluate(operation, paths.states[:, stretch[examples]], span[examples])

    failed = np.flatnonzero(shed_mw.sum(axis=1)[kind])
    shortages = Shortages.of(
        block.trials, paths.trial[stretch[failed]], failed, duration_h[failed], shed_mw[kind[failed]]
    )
    period = plan.period_of_span[span]
    at_end, periods = end_h == plan.ends_h[period], plan.axis.periods
    seen = at_end[failed]
    short = [np.bincount(period[failed][seen], point > 0, periods) for point in shortages.shed_mw[seen].T]
    return Trials(
        Moments.of(shortages.hours()),
        Moments.of(shortages.events()),
        Moments.of(shortages.energy_mwh()),
        np.column_stack(short).astype(float),
        np.bincount(period[at_end], reliable[kind[at_end]], periods).astype(float),
        len(keys),
        programs,
    )


def _labels(rows: StateMatrix | Floats) -> Ints:
    """One number for each distinct row."""
    if not rows.shape[1]:
        return np.zeros(len(rows), dtype=np.int64)
    whole_rows = np.ascontiguousarray(rows).view(np.dtype((np.void, rows.itemsize * rows.shape[1])))
    return np.unique(whole_rows.ravel(), return_inverse=True)[1]


def _span_labels(operation: Operation) -> Ints:
    plan, period = operation.plan, operation.plan.period_of_span
    caps_mw = [provider.cap_mw for provider in plan.providers]
    lines = [operation.rating_mw, operation.setting]
    by_period = np.column_stack([plan.load_mw, plan.certain_mw, *caps_mw, *lines])
    usable_mw = [source.usable_mw(plan.edges_h[:-1], period) for source in plan.sources]
    return _labels(np.column_stack([by_period[period], *usable_mw]))


def _evaluate(operation: Operation, chain_states: StateMatrix, span: Ints) -> tuple[Floats, Bools, int]:
    """What each state sheds at the buses with load, whether it is reliable, and the programs that it took."""
    plan, period = operation.plan, operation.plan.period_of_span[span]
    states = _bus_states(plan, chain_states, span)
    down = chain_states[len(chain_states) - len(plan.lines) :] == DOWN
    for mode, struck in plan.struck(chain_states):
        down[plan.lines.searchsorted(mode.lines)] |= struck
    ample = ~down.any(axis=0) & (states.margin_mw >= operation.reserve_margin_mw - TIE_MW)
    shed_mw, programs, proofs = np.zeros(states.load_mw.shape), 0, operation.shortcut != "off"
    network = _labels(np.column_stack([operation.rating_mw, operation.setting]))
    for label, first in zip(*np.unique(network, return_index=True), strict=True):
        rating_mw, branches = operation.rating_mw[first], operation.branches[operation.setting[first]]
        evaluator = DcShedding(plan.grid, rating_mw, operation.policy, branches, proofs)
        checked = np.flatnonzero((network[period] == label) & ~(ample & (operation.shortcut == "margin")))
        for lines_out, group in by_lines_out(plan.lines, down[:, checked]):
            shed_mw[checked[group]] = evaluator.shed(lines_out, states[checked[group]]).shed_mw
        programs += evaluator.programs_solved
    return shed_mw[:, plan.grid.load_buses], ample & ~shed_mw.any(axis=1), programs


def _bus_states(plan: Plan, chain_states: StateMatrix, span: Ints) -> States:
    period, rows = plan.period_of_span[span], iter(chain_states)
    capacity_mw = plan.certain_mw.T[:, period].copy()
    failed_at, modes = np.zeros(capacity_mw.shape, dtype=bool), plan.struck(chain_states)
    for provider in plan.providers:
        bus, available_mw = provider.sources[0].bus, np.zeros(len(period))
        for source in provider.sources:
            own_mw = np.prod([level[next(rows)] for level in source.levels], axis=0)
            for struck in (struck for mode, struck in modes if source.name in mode.resources):
                own_mw = own_mw * ~struck
            usable_mw = source.usable_mw(plan.edges_h[:-1], plan.period_of_span)[span]
            available_mw += np.minimum(own_mw, usable_mw)
            if len(source.chains) == 1:
                failed_at[bus] |= own_mw < np.minimum(usable_mw, source.top_mw)
        capacity_mw[bus] += np.minimum(available_mw, provider.cap_mw[period])
    return States(capacity_mw.T, plan.load_mw[period], failed_at=failed_at.T)
