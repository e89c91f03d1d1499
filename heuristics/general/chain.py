"""A sequence with the front after each of its jobs, on which a changed stretch is priced without timing the rest.

Flow time, tardiness and makespan are convex in a front's times. So after the stretch their change is at least
Σ pressure(machine) × change in its time, where a pressure is the weight of the jobs whose critical paths run through
that machine there. Most moves are refused on that alone.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.timing.fronts import FREE, ROW, advance, entry, new_fronts
from flowgap.core.timing.plant import Plant, job_cost

_COST, _SPAN, _TARDY = 0, 1, 2
_TALLY = np.dtype([(name, np.int64) for name in ("value", "best", "pressed_from", "timed_to")])


class Chain(NamedTuple):
    plant: Plant
    no_wait: bool
    jobs: Ints
    best: Ints
    fronts: Ints  # [position] before its job
    ends: Ints  # [position]
    sums: Ints  # [position, _COST or _SPAN or _TARDY] of the jobs before it
    pressures: Ints  # [position, machine] from `pressed_from` on
    trial_fronts: Ints  # as far as `timed_to`
    trial_ends: Ints
    tally: Array  # one _TALLY record


def new_chain(plant: Plant, no_wait: bool, order: Ints) -> Chain:
    fronts, ends, tally = new_fronts(plant), np.zeros(len(order), dtype=np.int64), np.zeros(8, dtype=_TALLY)
    sums, pressures = np.zeros((len(fronts), 3), dtype=np.int64), np.zeros_like(fronts[:, FREE])
    tally["best"] = NEVER
    chain = Chain(
        plant, no_wait, order.copy(), order.copy(), fronts, ends, sums, pressures, fronts.copy(), +ends, tally
    )
    price(chain, 0, len(order), np.inf)
    keep(chain, 0)
    return chain


@kernel
def price(chain: Chain, first: int, stop: int, allowance: float) -> int:
    """What the change to jobs[first:stop] adds to the value; NEVER once that is sure to exceed `allowance`."""
    plant, sums, tally, count = chain.plant, chain.sums, chain.tally[0], len(chain.jobs)
    cost, span, front = sums[first, _COST], sums[first, _SPAN], chain.fronts[first]
    _press(chain, stop)
    for position in range(first, count):
        job, done = chain.jobs[position], position + 1
        chain.trial_ends[position] = end = advance(plant, chain.no_wait, front, job, chain.trial_fronts[done])
        cost, span, front = cost + job_cost(plant, job, end), max(span, end), chain.trial_fronts[done]
        tally["timed_to"] = done
        if stop <= done < count:
            old, least, rows, times, sooner = chain.fronts[done], cost - sums[done, _COST], 0, 0, False
            for machine in range(front.shape[1]):
                change = front[FREE, machine] - old[FREE, machine]
                least += chain.pressures[done, machine] * change
                rows = rows | front[ROW, machine] ^ old[ROW, machine]
                times = times | change
                sooner = sooner | (change < 0)
            if rows or sums[done, _SPAN] == sums[count, _SPAN]:  # other setups follow, or the last job is among these
                continue
            if not times:
                return int(least + plant.terms.makespan * max(span - sums[count, _SPAN], 0))
            if least - sooner * plant.terms.tardy * (sums[count, _TARDY] - sums[done, _TARDY]) > allowance:
                return NEVER
    return int(cost + plant.terms.makespan * span - tally["value"])


@kernel
def keep(chain: Chain, first: int) -> None:
    """Take over the timing of the change that was last priced."""
    plant, sums, tally = chain.plant, chain.sums, chain.tally[0]
    for position in range(first, tally["timed_to"]):
        chain.ends[position] = chain.trial_ends[position]
        copy(chain.trial_fronts[position + 1, FREE], chain.fronts[position + 1, FREE])
        copy(chain.trial_fronts[position + 1, ROW], chain.fronts[position + 1, ROW])
    for position in range(first, len(chain.jobs)):
        job, end = chain.jobs[position], chain.ends[position]
        sums[position + 1, _COST] = sums[position, _COST] + job_cost(plant, job, end)
        sums[position + 1, _SPAN] = max(sums[position, _SPAN], end)
        sums[position + 1, _TARDY] = sums[position, _TARDY] + (end > plant.due[job])
    tally["pressed_from"] = max(tally["pressed_from"], tally["timed_to"])
    tally["value"] = sums[-1, _COST] + plant.terms.makespan * sums[-1, _SPAN]
    if tally["value"] < tally["best"]:
        tally["best"] = tally["value"]
        copy(chain.jobs, chain.best)


@kernel
def _press(chain: Chain, first: int) -> None:
    """Bring the pressures up to date from the end back to `first`."""
    plant, terms, sums, tally = chain.plant, chain.plant.terms, chain.sums, chain.tally[0]
    for position in range(tally["pressed_from"] - 1, first - 1, -1):
        job, end = chain.jobs[position], chain.ends[position]
        own = plant.weight[job] * (terms.flow + terms.late * (end > plant.due[job]))
        copy(chain.pressures[position + 1], chain.pressures[position])
        _hand_back(chain, position, own + terms.makespan * (sums[position, _SPAN] < end == sums[-1, _SPAN]))
    tally["pressed_from"] = min(tally["pressed_from"], first)


@inlined
def _hand_back(chain: Chain, position: int, load: int) -> None:
    """Each operation passes the pressure on it to whatever held it up: its machine, or its job."""
    plant, job, front, pressures = chain.plant, chain.jobs[position], chain.fronts[position], chain.pressures[position]
    later = -1
    for machine in range(len(pressures) - 1, -1, -1):
        if plant.times[machine, np.uint64(job)] >= 0:
            if later >= 0 and not chain.no_wait and front[FREE, later] >= chain.fronts[position + 1, FREE, machine]:
                pressures[later], load = load, 0
            load, pressures[machine], later = load + pressures[machine], 0, machine
    if chain.no_wait:
        later = entry(plant, front, job)[1]
    elif later >= 0 and front[FREE, later] < plant.release[job]:
        later = -1
    if later >= 0:
        pressures[later] = load
