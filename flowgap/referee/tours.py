"""The kinds `walks` and `assignment`, for the no-wait shop.

If job b directly follows job a, it starts at least d(a, b) later, or it would reach some machine before a has left it.
Add a depot: a job with no times, which comes before the first job and after the last. A sequence of n jobs is then a
tour of n + 1 steps. The makespan is at least the sum of their delays. Step k, counted from 0, delays the start of n − k
jobs. So the flow time is at least Σ (n − k) · d(step k), plus all the processing time.

Walks. Give each job any price. A sequence visits each job once, so its cost stays the same if it earns the price at
each visit and pays all prices once. A sequence is also a walk through n jobs in which no job directly follows itself.
So the cheapest such walk, with the same earnings and payments, is a lower bound.

Assignment. Give each stop b any price enter(b), and let leave(a) be the least of d(a, b) − enter(b). Then each delay
is at least leave(a) + enter(b). A tour leaves and enters each stop once, so the sum of all these bounds the makespan.
In the flow time, the job in position k counts (n − k) · (leave + enter) + enter, where k is counted from 1. The first
job counts n · enter less, because the step into it has no delay. For each first job, the others are cheapest in rising
order of leave + enter.
"""

from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array
from flowgap.referee.given import table, widened
from flowgap.referee.shop import Shop


def walks(shop: Shop, term: str, unit: Fraction, prices: list[int]) -> Fraction:
    """The bound in ticks. A price of 1 is worth `unit` of the instance's time."""
    n, worth, delays = shop.size, unit / shop.tick, _delays(shop)
    counts = [n - step if term == "flowtime" else 1 for step in range(n + 1)]
    earnings = table("prices", prices, n) * worth.numerator  # all sums are in ticks times the worth's denominator
    dearest = n * (int(delays.max()) + 1) * worth.denominator + 2 * abs(earnings).max()
    barred = 2 * (n + 1) * dearest  # a walk with such a step is dearer than any without one
    delays, earnings = widened(delays, 4 * n * barred) * worth.denominator, widened(earnings, 4 * n * barred)
    cheapest = -earnings  # [job] the cheapest walk so far that ends with it
    for count in counts[1:n]:
        steps = count * delays[:n, :n]
        np.fill_diagonal(steps, barred)
        cheapest = (cheapest[:, None] + steps).min(axis=0) - earnings
    total = Fraction(int((cheapest + counts[n] * delays[:n, n]).min() + earnings.sum()), worth.denominator)
    return total + (shop.line().sum() if term == "flowtime" else 0)


def assignment(shop: Shop, term: str, unit: Fraction, prices: list[int]) -> Fraction:
    """The bound in ticks. The `prices` are those for entering each job and then the depot."""
    n, delays = shop.size, _delays(shop)
    enter = table("prices", prices, n + 1) * unit // shop.tick
    leave = np.array([np.delete(delays[a].astype(object) - enter, a).min() for a in range(n + 1)], dtype=object)
    if term == "makespan":
        return Fraction(max(leave.sum() + enter.sum(), int(delays.max())))  # no delay is longer than the longest job
    spans, enter = zip(*sorted(zip(leave[:n] + enter[:n], enter[:n], strict=True)), strict=True)
    in_order = sum((n - 1 - place) * span for place, span in enumerate(spans)) + sum(enter)
    passed = np.cumsum(np.array([0, *spans], dtype=object))  # moving a job to the front puts these jobs one place back
    to_front = min(place * spans[place] - passed[place] - n * enter[place] for place in range(n))
    return Fraction(max(in_order + to_front, 0) + shop.line().sum())


def _delays(shop: Shop) -> Array:
    """[a, b] The depot is last. No job's times add up to more than 15 digits, so 64 bits hold these."""
    times = np.vstack([shop.line(), [0] * len(shop.stages)]).astype(np.int64)
    leaves = times.cumsum(axis=1)
    return np.array([(own - (leaves - times)).max(axis=1) for own in leaves])
