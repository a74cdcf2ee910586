"""Blocks of samples spread over workers, until there are enough."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from riskuc.execution.context import Context, Progress
from riskuc.execution.parallel import parallel_map
from riskuc.simulation.core.estimate import Moments, unseen_bound
from riskuc.simulation.core.sampler import Block
from riskuc.studies.simulate.settings import SimulateStudy

R = TypeVar("R")

# A round aims a little past the length that the last one predicts, and grows by at most this factor.
_AIM_PAST, _MOST_GROWTH = 1.15, 10.0
_USUAL_LIMITS = {"years": (100, 10_000), "trials": (10_000, 200_000)}


def sample_limits(study: SimulateStudy, noun: str) -> tuple[int, int]:
    """The least and the most years or trials."""
    if fixed := study.years or study.trials:
        return fixed, fixed
    least, most = _USUAL_LIMITS[noun]
    most = study.max_samples or max(most, study.min_samples or 0)
    return study.min_samples or min(least, most), most


@dataclass
class Sampling:
    """Rounds depend on results alone, and results come in order, so the seed fixes everything."""

    study: SimulateStudy
    context: Context
    noun: str
    block_size: int
    # Those that were finished.
    blocks: list[Block] = field(default_factory=list)
    _energy: Moments | None = None

    def run(self, function: Callable[[Block], R], energy_of: Callable[[R], Moments]) -> Iterator[R]:
        """`energy_of` gives the unserved energy of a block, with the system's last."""
        wanted, most = sample_limits(self.study, self.noun)
        while wanted > self.samples and not (self.blocks and self.context.stop.is_set()):
            sizes = [min(self.block_size, wanted - at) for at in range(self.samples, wanted, self.block_size)]
            blocks = [Block(self.study.seed, len(self.blocks) + n, size) for n, size in enumerate(sizes)]
            for block, result in self.map(function, blocks, f"simulating {self.noun}", self.samples):
                self.blocks.append(block)
                self._energy = energy_of(result) if self._energy is None else self._energy + energy_of(result)
                yield result
            if not self.converged:
                growth = _AIM_PAST * ((self.relative_error or math.inf) / self.study.tolerance) ** 2
                blocks_wanted = math.ceil(self.samples * min(growth, _MOST_GROWTH) / self.block_size)
                wanted = min(blocks_wanted * self.block_size, most)

    def map(
        self, function: Callable[[Block], R], blocks: Sequence[Block], stage: str, before: int = 0
    ) -> Iterator[tuple[Block, R]]:
        """Each block with its result. After a stop: those that were finished, and the first if none was."""
        done, total = before, before + sum(block.trials for block in blocks)
        self.report(stage, done, total)
        waiting: dict[int, R] = {}
        turn = 0
        for index, result in parallel_map(function, blocks, self.study, self.context):
            waiting[index] = result
            done += blocks[index].trials
            self.report(stage, done, total)
            while turn in waiting:
                yield blocks[turn], waiting.pop(turn)
                turn += 1
        if not turn and not self.blocks:
            yield blocks[0], function(blocks[0])

    def report(self, stage: str, done: int, total: int) -> None:
        seconds = time.monotonic() - self.context.started
        self.context.on_progress(Progress(stage=stage, seconds=seconds, done=done, total=total))

    @property
    def samples(self) -> int:
        return 0 if self._energy is None else self._energy.count

    @property
    def relative_error(self) -> float | None:
        if self._energy is None or self.samples < 2 or not self._energy.total[-1]:
            return None
        return float(self._energy.stderr[-1] / self._energy.mean[-1])

    @property
    def converged(self) -> bool:
        return self.relative_error is not None and self.relative_error < self.study.tolerance

    def facts(self) -> dict[str, Any]:
        """What every result says of its run."""
        return {
            "seed": self.study.seed,
            "samples": self.samples,
            "relative_error": self.relative_error,
            "converged": self.converged,
        }

    def notices(self) -> Iterator[str]:
        run = f"{self.samples:,} {self.noun}"
        if self.context.stop.is_set():
            yield f"Stopped early, after {run}."
        if self._energy is not None and not self._energy.total[-1]:
            yield (
                f"No load was shed in {run}, which does not show that the risk is 0: with 95% confidence, "
                f"under {unseen_bound(self.samples):.3g} of all {self.noun} shed any."
            )
        elif self.relative_error is not None and not self.converged:
            yield (
                f"After {run} the standard error of EENS is {self.relative_error:.1%} of it, "
                f"above the tolerance of {self.study.tolerance:.1%}."
            )
