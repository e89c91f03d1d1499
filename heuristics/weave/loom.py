"""The loom: a plan as one order of whole jobs, with their machines.

It keeps the front after each job, so a change is timed only from its own position on. The *energy* of a plan is its
value, plus a `fine` for each tick by which it breaks a rule.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import Costs, job_cost, job_slope_and_fees, peak_cost
from flowgap.core.timing.floor import FREE, MACHINE, NONE, ROUTE_COLUMNS, ROW, Floor
from flowgap.core.timing.whole_jobs import add_job, copy_front, put_off_idlers

_LASTING = 0.3
"""The share of a delay that a forecast takes to reach all later jobs. Idle time swallows the rest."""
COST, BROKEN, _SLOPE, _OFFENDERS = range(4)
"""Sums over jobs. _SLOPE is what one tick more would cost them, and _OFFENDERS counts those that break a rule."""
_TALLY = np.dtype([(name, np.int64) for name in ("value", "broken")] + [("fine", np.float64)])


class Change(NamedTuple):
    """The jobs at positions first, ..., stop − 1 have changed.

    Those from `chooses_from` to before `chooses_until` choose their machines afresh, and the others keep theirs.
    `thrift` says how much an operation's length counts in that choice, beside its end.
    """

    first: int
    stop: int
    chooses_from: int
    chooses_until: int
    thrift: int


class Loom(NamedTuple):
    floor: Floor
    costs: Costs
    order: Ints
    fixed: int  # so many jobs at its head may not move
    routes: Ints  # [job, stage, column]
    completions: Ints  # [job]
    fronts: Ints  # [position, row, column] before its job
    sums: Ints  # [position, COST, BROKEN, _SLOPE or _OFFENDERS] over the jobs before it
    peaks: Ints  # [position, peak] the highest cost among the jobs before it
    first_front: Ints  # before any machine was put off, as one that may not idle is
    front: Ints  # this and the next three are for the change that is being timed
    route: Ints
    ends: Ints
    highest: Ints
    idle_rounds: int  # how often a sequence is timed again to end idling; 0 if the shop allows it
    tally: Array  # one _TALLY record


def new_loom(floor: Floor, front: Ints, costs: Costs, fixed: int) -> Loom:
    """A loom for this shop, with no plan in it yet."""
    (stages, jobs), peaks = floor.plant.shape, len(costs.peak_rates)
    fronts = np.zeros((jobs + 1, *front.shape), dtype=np.int64)
    fronts[0] = front
    return Loom(
        floor=floor,
        costs=costs,
        order=np.arange(jobs),
        fixed=fixed,
        routes=np.zeros((jobs, stages, ROUTE_COLUMNS), dtype=np.int64),
        completions=np.full(jobs, NONE),
        fronts=fronts,
        sums=np.zeros((jobs + 1, 4), dtype=np.int64),
        peaks=np.zeros((jobs + 1, peaks), dtype=np.int64),
        first_front=front,
        front=front.copy(),
        route=np.zeros((stages, ROUTE_COLUMNS), dtype=np.int64),
        ends=np.full(jobs, NONE),
        highest=np.zeros(peaks + 8, dtype=np.int64),  # padded, to keep threads off one cache line
        idle_rounds=(2 * stages + 8) * bool(floor.no_idle.any()),
        tally=np.zeros(8, dtype=_TALLY),
    )


def load(loom: Loom, order: Ints, machines: Ints | None) -> None:
    """Put a plan in the loom and time it. Without `machines[stage, job]`, the jobs choose their machines."""
    loom.order[:] = order
    if machines is not None:
        loom.routes[:, :, MACHINE] = machines.T
    time_change(loom, Change(0, len(order), 0, len(order) * (machines is None), 1), len(order), np.inf, True)


@kernel
def time_change(loom: Loom, change: Change, until: int, allowance: float, keeps: bool) -> float:
    """Place the jobs from a change to before position `until`, and return what that adds to the energy.

    The loom takes the new times over only if `keeps` is set.
    The result is infinite once it looks sure to be above `allowance`. `loom.front` is left as it is after those jobs.
    A machine that may not idle begins later for the sake of later jobs, so then a whole order is timed from its start.
    """
    rounds = loom.idle_rounds * (until == len(loom.order))
    if rounds:
        change, allowance = Change(0, until, change.chooses_from, change.chooses_until, change.thrift), np.inf
        copy_front(loom.first_front, loom.fronts[0])
    while True:
        added = _time_once(loom, change, until, allowance, keeps)
        if not rounds or not put_off_idlers(loom.floor, loom.fronts[0], loom.front):
            return added
        rounds -= 1


@shared
def _time_once(loom: Loom, change: Change, until: int, allowance: float, keeps: bool) -> float:
    floor, costs, sums, front, highest, tally = (
        loom.floor,
        loom.costs,
        loom.sums,
        loom.front,
        loom.highest,
        loom.tally[0],
    )
    cost, broken, is_refused = sums[change.first, COST], sums[change.first, BROKEN], False
    copy_front(loom.fronts[change.first], front)
    copy(loom.peaks[change.first], highest)
    # No job may count as complete before it is placed. In a valid order, only a changed one can be awaited too soon.
    unplaced = len(loom.order) if tally["broken"] and len(floor.awaited) else change.stop
    for job in loom.order[change.first : unplaced]:
        loom.ends[job] = NONE
    position = change.first
    while position < until and not is_refused:
        job, chooses = loom.order[position], change.chooses_from <= position < change.chooses_until
        route = loom.routes[job] if keeps else loom.route
        for stage in range(len(route)):
            route[stage, MACHINE] = loom.routes[job, stage, MACHINE]
        setups, breaks = add_job(floor, front, job, change.thrift if chooses else NONE, route, loom.ends)
        end, position = loom.ends[job], position + 1
        cost, broken = cost + job_cost(costs, job, end) + costs.setup_rate * setups, broken + breaks
        for peak in range(len(costs.peak_rates)):
            highest[peak] = max(highest[peak], peak_cost(costs, peak, job, end))
        if keeps:
            _note(loom, position, cost, broken, breaks)
        elif change.stop <= position < until:
            so_far = cost - sums[position, COST] + tally["fine"] * (broken - sums[position, BROKEN])
            is_refused = _forecast(loom, position, so_far, position < change.stop + 4) > allowance
    for job in loom.order[change.first : max(position, unplaced)]:
        loom.ends[job] = loom.completions[job]
    if is_refused:
        return np.inf
    for peak in range(len(costs.peak_rates)):
        cost += highest[peak]
    added = cost - tally["value"] + tally["fine"] * (broken - tally["broken"])
    if keeps:
        tally["value"], tally["broken"] = cost, broken
    return float(added)


@shared
def _note(loom: Loom, position: int, cost: int, broken: int, breaks: int) -> None:
    """Keep the state after the job before `position`."""
    sums, job = loom.sums, loom.order[position - 1]
    loom.completions[job] = loom.ends[job]
    sums[position, COST], sums[position, BROKEN] = cost, broken
    sums[position, _SLOPE] = sums[position - 1, _SLOPE] + job_slope_and_fees(loom.costs, job, loom.ends[job])[0]
    sums[position, _OFFENDERS] = sums[position - 1, _OFFENDERS] + (breaks > 0)
    copy(loom.highest[: loom.peaks.shape[1]], loom.peaks[position])
    copy_front(loom.front, loom.fronts[position])


@shared
def _forecast(loom: Loom, position: int, so_far: float, is_early: bool) -> float:
    """About the least that the whole change will add, judged by how the machines have moved at a position beyond it."""
    plant, sums, old, front = loom.floor.plant, loom.sums, loom.fronts[position], loom.front
    least, least_mean, other_rows = NEVER, np.inf, 0
    for stage in range(len(plant.machines) - 1):
        total = 0
        for machine in range(plant.machines[stage], plant.machines[stage + 1]):
            shift = front[machine, FREE] - old[machine, FREE]
            least, total = min(least, shift), total + shift
            other_rows |= front[machine, ROW] ^ old[machine, ROW]
        least_mean = min(least_mean, total / (plant.machines[stage + 1] - plant.machines[stage]))
    if other_rows and is_early:  # other setups follow
        return -np.inf
    slope = sums[-1, _SLOPE] - sums[position, _SLOPE]
    slope += loom.tally[0]["fine"] * (sums[-1, _OFFENDERS] - sums[position, _OFFENDERS])
    for peak in range(loom.peaks.shape[1]):
        whole = loom.peaks[-1, peak]
        if loom.peaks[position, peak] < whole:  # a later job sets it
            so_far, slope = so_far + max(loom.highest[peak] - whole, 0), slope + loom.costs.peak_rates[peak]
        else:
            so_far += loom.highest[peak] - whole
    delay = (least + least_mean) / 2
    return float(so_far + slope * min(delay, _LASTING * delay))
