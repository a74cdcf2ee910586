"""The chronological sampler: many independent trials of a set of chains, merged in time order."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskuc.errors import InputError
from riskuc.outages.chain import DOWN, Chain
from riskuc.system.base import Floats, Ints

StateMatrix = NDArray[np.int16]

# Entries of one block's state matrix, and the most that a single trial may need.
_BLOCK_ENTRIES = 6_000_000
_TRIAL_ENTRIES = 200_000_000


@dataclass(frozen=True)
class Block:
    """Trials that are drawn together. Seed and number fix them, whichever process draws them."""

    seed: int
    number: int
    trials: int

    def stream(self, name: str) -> np.random.Generator:
        key = int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=16).digest())
        return np.random.default_rng([key, self.number, self.seed])


@dataclass(frozen=True)
class Paths:
    """Stretches in which no chain moves, by trial and then by time."""

    trial: Ints
    start_h: Floats
    end_h: Floats
    # (chains, stretches)
    states: StateMatrix

    def periods(self, step_min: int = 60) -> Ints:
        """How many periods each stretch holds, if a state is read as each hour begins and holds through it."""
        last_h = self.end_h[-1]
        start_h, end_h = (np.minimum(np.ceil(time_h), last_h) for time_h in (self.start_h, self.end_h))
        return np.asarray(np.rint((end_h - start_h) * (60 / step_min)), dtype=np.int64)


def sample_paths(chains: Sequence[Chain], horizon_h: float, block: Block) -> Paths:
    moves = [_moves(chain, horizon_h, block) for chain in chains]
    openings = np.arange(block.trials)
    # Each trial opens with a stretch of its own, which sorts before any move at time 0.
    trial = np.concatenate([openings, *(move[0][block.trials :] for move in moves)])
    start_h = np.concatenate([np.zeros(block.trials), *(move[1][block.trials :] for move in moves)])
    order = np.lexsort((start_h, trial))
    position = np.empty_like(order)
    position[order] = np.arange(len(order))

    states = np.empty((len(chains), len(order)), dtype=np.int16)
    taken = block.trials
    for row, (_, _, entered) in zip(states, moves, strict=True):
        count = len(entered) - block.trials
        places = np.concatenate([position[: block.trials], position[taken : taken + count]])
        by_place = places.argsort()
        row[:] = np.repeat(entered[by_place], np.diff(places[by_place], append=len(order)))
        taken += count
    trial, start_h = trial[order], start_h[order]
    end_h = np.where(np.diff(trial, append=-1) == 0, np.roll(start_h, -1), horizon_h)
    return Paths(trial, start_h, end_h, states)


def sample_states(chains: Sequence[Chain], horizon_h: float, block: Block) -> Paths:
    """State sampling: every hour is drawn afresh, with no memory of the one before."""
    hours = math.ceil(horizon_h)
    trial, hour = np.divmod(np.arange(block.trials * hours), hours)
    states = np.empty((len(chains), len(trial)), dtype=np.int16)
    for row, chain in zip(states, chains, strict=True):
        row[:] = _pick(chain.initial, block.stream(chain.name).random(len(trial)))
    return Paths(trial, hour.astype(float), np.minimum(hour + 1.0, horizon_h), states)


def _pick(chances: Floats, uniform: Floats) -> Ints:
    cumulative = chances.cumsum()
    return np.asarray((cumulative / cumulative[-1]).searchsorted(uniform, side="right"))


def _moves(chain: Chain, horizon_h: float, block: Block) -> tuple[Ints, Floats, Ints]:
    """Trial, time and state entered: first each trial's initial state, then all moves."""
    rng = block.stream(chain.name)
    cumulative = chain.rates_per_h.cumsum(axis=1)
    leaving_per_h, size = cumulative[:, -1], len(cumulative)
    # Row s rises from s to s + 1, so one search picks the next state of every trial.
    ladder = (
        cumulative / np.where(leaving_per_h, leaving_per_h, 1)[:, None] + np.arange(size)[:, None]
    ).ravel()
    trial, time_h = np.arange(block.trials), np.full(block.trials, chain.begins_h)
    state = _pick(chain.initial, rng.random(block.trials))
    moves = [(trial, time_h, state)]
    while len(trial):
        stay = rng.standard_exponential(len(trial))
        if chain.repair_shape != 1:
            stay = np.where(state == DOWN, chain.repair_draws(rng, len(trial), len(moves) == 1), stay)
        rate = leaving_per_h[state]
        inside = stay < (horizon_h - time_h) * rate
        trial, state, time_h = trial[inside], state[inside], time_h[inside] + stay[inside] / rate[inside]
        if size == 2:
            entered = 1 - state
        else:
            entered = ladder.searchsorted(state + rng.uniform(0, 1 - 1e-12, len(state)), side="right") % size
        if chain.rates_by_period is not None:
            # Thinning: moves are drawn at the largest rate, and kept in proportion to the rate of the time.
            period = np.minimum(time_h * 60 // chain.step_min, len(chain.rates_by_period) - 1).astype(int)
            share = chain.rates_by_period[period, state, entered] / chain.rates_per_h[state, entered]
            entered = np.where(rng.random(len(state)) < share, entered, state)
        state = entered
        moves.append((trial, time_h, state))
    trials, times_h, states = zip(*moves, strict=True)
    return np.concatenate(trials), np.concatenate(times_h), np.concatenate(states)


def trials_per_block(
    chains: Sequence[Chain], horizon_h: float, width: int, stretches: float, most: int
) -> int:
    """How many trials fit in memory together, if each has so many further stretches of `width` numbers."""
    expected = [horizon_h * _moves_per_h(chain, horizon_h) for chain in chains]
    entries = (sum(expected) + stretches) * (len(chains) + width)
    if sum(expected) * (len(chains) + width) > _TRIAL_ENTRIES or max(expected, default=0) > 100_000:
        busiest = chains[int(np.argmax(expected))].name
        raise InputError(
            f"about {sum(expected):,.0f} changes of state in each trial are too many to simulate; "
            f"{busiest} has the most, so check its rates"
        )
    return int(np.clip(_BLOCK_ENTRIES // entries, 1, most))


def _moves_per_h(chain: Chain, horizon_h: float) -> float:
    return float(chain.chances(chain.begins_h + horizon_h / 2) @ chain.leaving_per_h)


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For runs of whole numbers from `first`: the run that each number belongs to, and the number."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (first - counts.cumsum() + counts)[run]
