"""The numbers of a makespan variant: limits that choose the width of the lanes, and the evaluator for that width."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.vector_type import BYTES
from flowgap.core.problem import variants
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import grid
from flowgap.core.timing.evaluators import Blocking, Evaluator, NoIdle, Plain, SetupsAhead

_WITHOUT_SETUPS: dict[str, type[Plain | Blocking | NoIdle]] = {
    variants.PLAIN: Plain,
    variants.BLOCKING: Blocking,
    variants.NO_IDLE: NoIdle,
}


@dataclass(frozen=True)
class Makespan:
    times: Ints  # [job, machine]
    variant: str = variants.PLAIN
    family: Ints | None = None  # with setups, these two are as in `SetupsAhead`, but in ticks
    pairs: Ints | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Makespan":
        ticks, variant = problem.ticks, problem.variant
        assert variant, "the method table has let through a problem that has no evaluator"
        if variant != variants.SETUPS_AHEAD:
            return cls(ticks.times, variant)
        members, family = variants.setup_families(ticks)
        pairs = np.zeros((len(members) + 1, len(members) + 1, len(ticks.setups)), dtype=np.int64)
        pairs[-1, :-1] = ticks.first_setups[members]
        for machine, changeovers in enumerate(ticks.changeovers):
            pairs[:-1, :-1, machine] = changeovers.among(members) if changeovers else 0
        return cls(ticks.times, variant, np.append(family, len(members)), pairs)

    @property
    def longest_setup(self) -> int:
        return 0 if self.pairs is None else int(self.pairs.max())

    @property
    def longest(self) -> int:
        """No order of any of the jobs takes longer."""
        if self.variant in (variants.BLOCKING, variants.NO_IDLE):
            return int(self.times.sum())
        return grid.longest_makespan(self.times) + len(self.times) * self.longest_setup

    @property
    def longest_move(self) -> int:
        """The most by which the makespan can grow if a job is taken out and put back in.

        With setups and under no-idle, it may grow already when the job is taken out.
        """
        longest_job = int(self.times.sum(axis=1).max())
        return longest_job * (2 if self.variant == variants.NO_IDLE else 1) + 3 * self.longest_setup

    def lane(self, horizon: int = NEVER) -> np.dtype[Any]:
        """The narrowest lane type for any position, and for makespans that are known to stay within `horizon`."""
        return lanes.narrowest(max(min(horizon, self.longest), len(self.times)))

    def evaluator(self, lane: np.dtype[Any], order: Ints | None = None) -> Evaluator:
        """Build the variant's evaluator for this lane type.

        With setups, each job gets a fixed lane, and jobs that are near each other in `order` share a vector.
        """
        times = lanes.words(self.times, lane)
        if self.family is None or self.pairs is None:
            return _WITHOUT_SETUPS[self.variant](times)
        order, width = np.arange(len(times)) if order is None else order, BYTES // lane.itemsize
        in_lanes, narrow = np.resize(self.family[order], (-(-len(order) // width), width)), self.pairs.astype(lane)
        groups = np.stack([narrow[:, in_lanes], narrow.swapaxes(0, 1)[:, in_lanes]]).swapaxes(-1, -2)
        return SetupsAhead(
            times, self.family, lanes.words(self.pairs, lane), np.argsort(order), lanes.padded(groups, lane)
        )
