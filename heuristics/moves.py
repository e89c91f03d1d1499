"""The two plain moves on a sequence: a shift and an interchange."""

from flowgap.core.arrays import Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import inlined, kernel


@kernel
def move(sequence: Ints, shift: bool, source: int, target: int) -> None:
    """Shift the job at `source` to `target`, or interchange the two. `move(..., target, source)` undoes it."""
    job, step = sequence[source], (1 if source < target else -1) if shift else target - source
    while source != target:
        sequence[source] = sequence[source + step]
        source += step
    sequence[target] = job


@inlined
def two_positions(random: rng.Generator, jobs: int) -> tuple[int, int]:
    """Different ones, unless there is only one job."""
    first = rng.below(random, jobs)
    return first, (first + 1 + rng.below(random, jobs - 1)) % jobs
