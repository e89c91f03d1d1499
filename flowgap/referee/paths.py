"""One job's cheapest path under the kind `prices`, found stage by stage.

A step of a path is a machine and the cell in which the job's block begins. The cell does not tell the exact time, so
each step has a soonest and a latest time at which the job is taken, and likewise for its end. One step may follow
another if any of those times keep the least and the longest wait. The last cell stands for all later ones, and lies
beyond the prices. So whatever the job does in a real schedule is a path, which ends no later and pays no more.

If a schedule has times between two ticks, round them down. That keeps every condition that is used here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.earnings import Tariff
from flowgap.referee.given import NEVER, require
from flowgap.referee.shop import Machine, Shop, Stage


class _Steps(NamedTuple):
    """The steps on one machine, in the order of time."""

    tariff: Tariff
    paid: Ints  # the least that the job has paid after the step; NEVER if no path leads there
    freed: Ints  # the first cell after its block
    soonest_ends: Ints
    latest_ends: Ints


def cheapest_paths(
    shop: Shop, tariffs: dict[Machine, Tariff], begins: dict[Machine, Ints], job: int, entry: Callable[[Ints], Any]
) -> tuple[Ints, Ints]:
    """The soonest completion after each last step, and the least paid until then.

    `begins` is as in `Earliest`. `entry` gives what the job pays if it is first taken at each of some times.
    """
    steps: list[_Steps] = []
    arrive, ready = lambda _, latest: entry(latest), 0
    for stage in (each for each in shop.stages if each.visitors[job]):
        machines = (each for each in stage.machines if each.users[job])
        steps = [_steps(stage, tariffs[each], job, begins[each][job], ready, arrive) for each in machines]
        arrive, ready = (
            _arrivals(stage, job, steps),
            max(each.soonest_ends[-1] for each in steps) + stage.least_waits[job],
        )
    if not steps:
        return shop.releases[[job]], np.zeros(1, dtype=np.int64)
    return np.concatenate([each.soonest_ends for each in steps]), np.concatenate([each.paid for each in steps])


def _steps(stage: Stage, tariff: Tariff, job: int, soonest: int, ready: Any, arrive: Callable[..., Any]) -> _Steps:
    """The block begins at the reading `soonest` or later. Cells are told apart until about the time `ready`."""
    machine, time = tariff.machine, tariff.machine.clock.time
    setup, length, takes_time = machine.least_setups[job], machine.lengths[job], int(machine.times[job] > 0)
    first = (soonest - tariff.zero) // tariff.cell
    require(first >= -tariff.cells, "The priced time begins long after the work does.")
    last = max(first, tariff.cells) + np.clip(tariff.cell_at(ready) - max(first, tariff.cells), 0, tariff.cells)
    cells = np.arange(first, int(last) + 1)
    high = tariff.zero + (cells + 1) * tariff.cell - 1  # the block begins at a reading from low to high
    low = np.maximum(high - tariff.cell + 1, soonest)
    if stage.is_ahead:  # the job is taken when its processing starts, and else when its setup does
        soonest_taken, latest_taken = time(low + setup), time(high + setup).copy()
    else:
        soonest_taken, latest_taken = time(low + setup - machine.longest_setups[job]), time(high).copy()
    soonest_ends, latest_ends = time(low + length - takes_time) + takes_time, time(high + length)
    latest_taken[-1] = latest_ends[-1] = NEVER
    paid = np.minimum(arrive(soonest_taken, latest_taken) + tariff.bill(job, cells), NEVER)
    if stage.is_unbroken:  # a down period between the latest start and the soonest end would interrupt it
        must_pause = time(low + length - 1) - (low + length - 1) > time(high + setup) - (high + setup)
        paid[:-1][must_pause[:-1]] = NEVER
    return _Steps(tariff, paid, cells + length // tariff.cell, soonest_ends, latest_ends)


def _arrivals(stage: Stage, job: int, steps: list[_Steps]) -> Callable[[Ints, Ints], Ints]:
    """A function that gives the least paid so far, if the job is next taken between a soonest and a latest time."""
    least_wait, longest_wait = stage.least_waits[job], stage.longest_waits[job]
    if longest_wait == NEVER and not stage.blocks:  # any step that ends in time will do
        ends = np.concatenate([each.soonest_ends for each in steps]) + least_wait
        order = np.argsort(ends, kind="stable")
        ends, paid = ends[order], np.concatenate([each.paid for each in steps])[order]
        cheapest = np.minimum.accumulate(np.append(NEVER, paid))
        return lambda _, latest: cheapest[np.searchsorted(ends, latest, side="right")]

    def after(step: _Steps, soonest: Ints, latest: Ints) -> Ints:
        firsts = np.searchsorted(step.latest_ends + longest_wait, soonest)
        stops = np.searchsorted(step.soonest_ends + least_wait, latest, side="right")
        if not stage.blocks:
            return _least_between(step.paid, firsts, stops)
        left = step.tariff.cell_at(soonest)  # with no buffer, the job pays for its machine until this cell
        waited = np.searchsorted(step.freed, left)
        rented = _least_between(step.paid - step.tariff.before(job, step.freed), firsts, np.minimum(waited, stops))
        at_once = _least_between(step.paid, np.maximum(waited, firsts), stops)
        return np.asarray(np.minimum(rented + step.tariff.before(job, left), at_once))

    return lambda soonest, latest: np.min([after(each, soonest, latest) for each in steps], axis=0)


def _least_between(values: Ints, firsts: Ints, stops: Ints) -> Ints:
    """The least of each values[first:stop], or NEVER if that is empty. Two runs of a power of two cover each range."""
    if not firsts.any():
        return np.minimum.accumulate(np.append(NEVER, values))[stops]
    found, sizes, width = np.full(len(firsts), NEVER), stops - firsts, 1
    longest = sizes.max()
    while width <= longest:
        fits = np.flatnonzero((sizes >= width) & (sizes < 2 * width))
        found[fits] = np.minimum(values[firsts[fits]], values[stops[fits] - width])
        values, width = np.minimum(values[:-width], values[width:]), 2 * width
    return found
