"""Moves on a sequence, which several searches share: shifts, interchanges, and random choices among them."""

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel

_SWAP, _SHIFT_SEVERAL = 0, 1
"""Two of four equally likely kinds of move. The other two shift one job."""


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
    """Two random positions. They differ unless there is only one job."""
    first = rng.below(random, jobs)
    return first, (first + 1 + rng.below(random, jobs - 1)) % jobs


@inlined
def random_change(jobs: Ints, spare: Ints, random: rng.Generator, source: int) -> tuple[int, int]:
    """Make a random move from `source`. Return the stretch that it changes, whose old jobs are left in `spare`."""
    dice = rng.below(random, 1 << 16)  # one draw, whose bits make four choices
    how_far, kind, extra_jobs, doubled = dice & 15, dice >> 4 & 3, dice >> 8 & 3, dice >> 10 & 1
    reach = min(len(jobs) if how_far == 0 else 40 if how_far % 2 else 8, len(jobs) - 1)
    low, high = max(source - reach, 0), min(source + reach, len(jobs) - 1)
    target = low + rng.below(random, high - low)
    target = min(target + (target >= source), high)
    first, stop = min(source, target), max(source, target) + 1
    copy(jobs[first:stop], spare[first:stop])
    if kind == _SWAP:
        jobs[source], jobs[target] = jobs[target], jobs[source]
    else:
        moved = min(2 + extra_jobs * (1 + doubled) if kind == _SHIFT_SEVERAL else 1, stop - first - 1)
        cut = first + moved if source < target else stop - moved
        copy(spare[cut:stop], jobs[first:])
        copy(spare[first:cut], jobs[first + stop - cut :])
    return first, stop


@kernel
def random_least(values: Array, random: rng.Generator) -> int:
    """The index of a least value. Among equals, each has the same chance."""
    least, equals = values[0], 0
    for value in values:
        least = min(least, value)
    for value in values:
        equals += value == least
    skip = rng.below(random, equals)
    for index, value in enumerate(values):
        skip -= value == least
        if skip < 0:
            return index
    return 0
