"""The chain: a sequence with the front after each job, so that most changes are priced without timing all the rest.

Apart from fees, every term is convex in a front's times. So after the stretch the change in value is at least
Σ pressure(machine) × change in its time. A machine's pressure is what one tick of delay costs for all the jobs whose
critical paths run through it there. Most moves are refused on that alone.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.objectives.costs import Costs, job_cost, job_slope_and_fees, peak_cost
from flowgap.core.timing.fronts import FREE, ROW, advance, entry, new_fronts
from flowgap.core.timing.plant import Plant

_END, _COST = 0, 1
_TOTAL, _FEES = 0, 1
_BEFORE, _FROM_HERE = 0, 1
_TALLY = np.dtype([(name, np.int64) for name in ("value", "best", "pressed_from", "timed_to")])


class Chain(NamedTuple):
    plant: Plant
    costs: Costs
    no_wait: bool
    jobs: Ints
    best: Ints
    fronts: Ints  # [position] before its job
    done: Ints  # [position, _END or _COST] of its job. The cost is that of the sums and the setups
    sums: Ints  # [position, _TOTAL or _FEES] of the costs before it
    peaks: Ints  # [peak, position, _BEFORE or _FROM_HERE] the highest cost among those jobs
    pressures: Ints  # [position, machine] from `pressed_from` on
    trial_fronts: Ints  # as far as `timed_to`
    trial_done: Ints
    trial_peaks: Ints  # [peak]
    tally: Array  # one _TALLY record


def new_chain(plant: Plant, costs: Costs, no_wait: bool, order: Ints) -> Chain:
    count, peaks = len(order), len(costs.peak_rates)
    fronts, tally = new_fronts(plant, count + 1), np.zeros(8, dtype=_TALLY)
    done, sums, trial_done = np.zeros((3, count + 1, 2), dtype=np.int64)
    tally["best"], tally["pressed_from"] = NEVER, count
    chain = Chain(
        plant=plant,
        costs=costs,
        no_wait=no_wait,
        jobs=order.copy(),
        best=order.copy(),
        fronts=fronts,
        done=done,
        sums=sums,
        peaks=np.zeros((peaks, count + 1, 2), dtype=np.int64),
        pressures=np.zeros_like(fronts[:, FREE]),
        trial_fronts=fronts.copy(),
        trial_done=trial_done,
        trial_peaks=np.zeros(peaks + 8, dtype=np.int64),  # padded, to keep threads off one cache line
        tally=tally,
    )
    price(chain, 0, count, np.inf)
    keep(chain, 0)
    return chain


@kernel
def price(chain: Chain, first: int, stop: int, allowance: float) -> int:
    """What the change to jobs[first:stop] adds to the value; NEVER once that is sure to exceed `allowance`."""
    costs, sums, peaks, tally, count = chain.costs, chain.sums, chain.peaks, chain.tally[0], len(chain.jobs)
    total, front, highest = sums[first, _TOTAL], chain.fronts[first], chain.trial_peaks
    for peak in range(len(peaks)):
        highest[peak] = peaks[peak, first, _BEFORE]
    _press(chain, stop)
    for position in range(first, count):
        job, timed = chain.jobs[position], position + 1
        end, setups = advance(chain.plant, chain.no_wait, front, job, chain.trial_fronts[timed])
        cost = job_cost(costs, job, end) + costs.setup_rate * setups
        chain.trial_done[position, _END], chain.trial_done[position, _COST], tally["timed_to"] = end, cost, timed
        total, front = total + cost, chain.trial_fronts[timed]
        for peak in range(len(peaks)):
            highest[peak] = max(highest[peak], peak_cost(costs, peak, job, end))
        if stop <= timed < count:
            old, least, other_rows, moved, sooner = chain.fronts[timed], total - sums[timed, _TOTAL], 0, 0, False
            for machine in range(front.shape[1]):
                change = front[FREE, machine] - old[FREE, machine]
                least += chain.pressures[timed, machine] * change
                other_rows = other_rows | front[ROW, machine] ^ old[ROW, machine]
                moved = moved | change
                sooner = sooner | (change < 0)
            if other_rows:  # other setups follow, of which the pressures know nothing
                continue
            for peak in range(len(peaks)):
                later, whole = peaks[peak, timed, _FROM_HERE], peaks[peak, 0, _FROM_HERE]
                if not moved:
                    least += max(highest[peak], later) - whole
                elif later < whole:  # or else the pressures include this peak
                    least += highest[peak] - whole
            if not moved:
                return int(least)
            if least - sooner * (sums[count, _FEES] - sums[timed, _FEES]) > allowance:
                return NEVER
    for peak in range(len(peaks)):
        total += highest[peak]
    return int(total - tally["value"])


@kernel
def keep(chain: Chain, first: int) -> None:
    """Keep the change that was last priced, and take over its times."""
    done, sums, tally = chain.done, chain.sums, chain.tally[0]
    for position in range(first, tally["timed_to"]):
        done[position, _END], done[position, _COST] = (
            chain.trial_done[position, _END],
            chain.trial_done[position, _COST],
        )
        copy(chain.trial_fronts[position + 1, FREE], chain.fronts[position + 1, FREE])
        copy(chain.trial_fronts[position + 1, ROW], chain.fronts[position + 1, ROW])
    for position in range(first, len(chain.jobs)):
        fees = job_slope_and_fees(chain.costs, chain.jobs[position], done[position, _END])[1]
        sums[position + 1, _TOTAL] = sums[position, _TOTAL] + done[position, _COST]
        sums[position + 1, _FEES] = sums[position, _FEES] + fees
    tally["pressed_from"], tally["value"] = max(tally["pressed_from"], tally["timed_to"]), sums[-1, _TOTAL]
    for peak in range(len(chain.peaks)):
        tally["value"] += _keep_peak(chain, peak, first)
    if tally["value"] < tally["best"]:
        tally["best"] = tally["value"]
        copy(chain.jobs, chain.best)


@inlined
def _keep_peak(chain: Chain, peak: int, first: int) -> int:
    """Bring one maximum over jobs up to date, and return its cost."""
    highest, tally, count = chain.peaks[peak], chain.tally[0], len(chain.jobs)
    old, unchanged = highest[0, _FROM_HERE], highest[tally["timed_to"], _FROM_HERE]
    for position in range(first, count):
        cost = peak_cost(chain.costs, peak, chain.jobs[position], chain.done[position, _END])
        highest[position + 1, _BEFORE] = max(highest[position, _BEFORE], cost)
    for position in range(tally["timed_to"] - 1, -1, -1):
        cost = peak_cost(chain.costs, peak, chain.jobs[position], chain.done[position, _END])
        highest[position, _FROM_HERE] = max(highest[position + 1, _FROM_HERE], cost)
    if (unchanged == old) != (unchanged == highest[0, _FROM_HERE]):  # its job moved into or out of the unchanged part
        tally["pressed_from"] = count
    return int(highest[0, _FROM_HERE])


@kernel
def _press(chain: Chain, first: int) -> None:
    """Bring the pressures up to date from the end back to `first`. A peak presses on the last job that reaches it."""
    peaks, tally = chain.peaks, chain.tally[0]
    for position in range(tally["pressed_from"] - 1, first - 1, -1):
        own = job_slope_and_fees(chain.costs, chain.jobs[position], chain.done[position, _END])[0]
        for peak in range(len(peaks)):
            if peaks[peak, position + 1, _FROM_HERE] < peaks[peak, position, _FROM_HERE] == peaks[peak, 0, _FROM_HERE]:
                own += chain.costs.peak_rates[peak]
        copy(chain.pressures[position + 1], chain.pressures[position])
        _hand_back(chain, position, own)
    tally["pressed_from"] = min(tally["pressed_from"], first)


@inlined
def _hand_back(chain: Chain, position: int, load: int) -> None:
    """Pass the pressure on each operation of one job to whatever held it up: its machine, or the job itself."""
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
