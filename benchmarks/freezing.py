"""Why flowgap's no-wait `sa` ends below Fink & Voß's: the same annealing, written again, with two details as switches.

It shares no code with `sa`, so its first row also shows whether `sa` follows the paper's text.
"""

import argparse
import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numba
import numpy as np

import flowgap
from benchmarks import fink_voss, tables
from flowgap.core.arrays import Ints

FROZEN_SHARE, FROZEN_AFTER, SIZE_FACTOR, FIRST_SHARE = 0.02, 5, 16, 0.4  # the paper's parameters


class Reading(NamedTuple):
    """One way to implement the paper's annealing."""

    resets: bool = True  # a new best sequence starts the count of frozen temperatures again, as the paper says
    bits: int = 53  # of the random number in the acceptance test. With 15, one move in 32,768 passes however bad
    alpha: float = 0.95


READINGS = {
    "as the paper describes it": Reading(),
    "the count is never reset": Reading(resets=False),
    "15-bit random numbers": Reading(bits=15),
    "both": Reading(resets=False, bits=15),
    "both, alpha 0.98": Reading(resets=False, bits=15, alpha=0.98),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", default="100,200")
    parser.add_argument("--instances", type=int, default=10, help="of each size, evenly spaced")
    options = parser.parse_args()
    runs = tables.collect("freezing", _runs([int(size) for size in options.sizes.split(",")], options.instances))
    tables.show("% above the paper's references", tables.means(runs, "deviation"))
    tables.show("temperatures", tables.means(runs, "temperatures"), 0)


def _runs(sizes: list[int], count: int) -> Iterator[dict[str, Any]]:
    for (label, reading), size in product(READINGS.items(), sizes):
        group = fink_voss.GROUPS[size]
        for number in group[:: max(len(group) // count, 1)]:
            instance = flowgap.read(f"ta{number}")
            order, temperatures = _anneal(_delays(instance), reading, np.random.default_rng(0))
            value = flowgap.check(instance, sequence=[f"J{job}" for job in order], **fink_voss.NO_WAIT).value
            assert value is not None
            deviation = 100 * (value / fink_voss.reference(number) - 1)
            yield {"solver": label, "size": size, "deviation": deviation, "temperatures": temperatures}


def _delays(instance: flowgap.Instance) -> Ints:
    """[a, b] from the start of job a to that of job b, if b is next. Job 0 stands for both ends of the sequence."""
    times = np.array([stage.machines[0].times for stage in instance.stages], dtype=np.int64).T
    ends = times.cumsum(axis=1)
    return np.pad((ends[:, None] - (ends - times)[None, :]).max(axis=2), (1, 0))


def _anneal(delays: Ints, reading: Reading, random: np.random.Generator) -> tuple[Ints, int]:
    """The best order of the jobs, and the number of temperatures until the search froze."""
    jobs = len(delays) - 1
    order = np.array([*range(jobs + 1), 0])
    best, temperature = order.copy(), float(jobs * delays.mean())
    for _ in range(8):  # short trial runs find the first temperature
        share = _hold(delays, order, best, temperature, 5000, reading.bits, random)
        temperature *= math.log(share) / math.log(FIRST_SHARE)
    temperatures = frozen = 0
    while frozen < FROZEN_AFTER:
        before = best.copy()
        share = _hold(delays, order, best, temperature, SIZE_FACTOR * jobs * (jobs - 1), reading.bits, random)
        frozen = 0 if reading.resets and (best != before).any() else frozen + (share < FROZEN_SHARE)
        temperature, temperatures = temperature * reading.alpha, temperatures + 1
    return best[1:-1], temperatures


@numba.njit  # type: ignore[untyped-decorator]
def _hold(
    delays: Ints, order: Ints, best: Ints, temperature: float, moves: int, bits: int, random: np.random.Generator
) -> float:
    """Try so many random shifts at one temperature, and return the share that was accepted."""
    jobs, starts, accepted, steps = len(order) - 2, np.zeros_like(order), 0, 2.0**bits
    least = _sum_of_starts(delays, best, starts)
    _sum_of_starts(delays, order, starts)
    for _ in range(moves):
        source, target = 1 + int(jobs * random.random()), 1 + int((jobs - 1) * random.random())
        target += target >= source
        # The shift exchanges the stretches i..j-1 and j..k-1. Each moves as a whole, and so do the jobs behind them.
        i, j, k = (source, source + 1, target + 1) if source < target else (target, source, source + 1)
        second = starts[i - 1] + delays[order[i - 1], order[j]] - starts[j]
        first = starts[k - 1] + second + delays[order[k - 1], order[i]] - starts[i]
        rest = starts[j - 1] + first + delays[order[j - 1], order[k]] - starts[k]
        change = second * (k - j) + first * (j - i) + rest * (jobs + 1 - k)
        if math.floor(random.random() * steps) / steps <= math.exp(-change / temperature):
            order[i:k] = np.concatenate((order[j:k], order[i:j]))
            accepted += 1
            value = _sum_of_starts(delays, order, starts)
            if value < least:
                least = value
                best[:] = order
    return accepted / moves


@numba.njit  # type: ignore[untyped-decorator]
def _sum_of_starts(delays: Ints, order: Ints, starts: Ints) -> int:
    """The flow time less a constant. It fills `starts`."""
    for position in range(1, len(order) - 1):
        starts[position] = starts[position - 1] + delays[order[position - 1], order[position]]
    total: int = starts[1:-1].sum()
    return total


if __name__ == "__main__":
    main()
