"""The data with which `whole_jobs` places jobs under every rule. It has three parts:

- The *floor* is what never changes: the `Plant`, and the rules that tie one operation to another.
- A *front* is the state of the shop after some jobs are placed. It has a row for each machine, and then one for each
  *place* (the room for one job) in a limited buffer. Each row says from when it is free, and remembers one earlier idle
  *gap*, in which a later job may overtake.
- A *route* holds one job's machine and times at each stage.

In a replan, a job is *under way* if it has a frozen operation.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.operations import NO_ROW, Operations
from flowgap.core.data.ticks import UNLIMITED, Frozen
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.plant import Plant, forbidden_table, plant_of

FREE, ROW, GAP_FROM, GAP_TO, GAP_ROW, GAP_NEXT, BUSY_UNTIL, IDLE = range(8)
"""The columns of a front. A gap begins in the state GAP_ROW, and ends with the setup of the job GAP_NEXT.

A machine that may not idle last worked until BUSY_UNTIL, and has had so much IDLE working time since its first job.
"""

SETUP, START, END, SETUP_START, LEAVE, MACHINE, PLACE, IN_GAP, PLACE_IN_GAP, LEAST_END, NO_GAP, BEFORE = range(12)
"""The columns of a route, which has a row for each stage. It begins like a `Slot`. PLACE is the job's row of the front
while it waits in the stage's buffer, and BEFORE the stage that it comes from. LEAST_END and NO_GAP are what later
stages have asked of this one.
"""
ROUTE_COLUMNS = 12

NONE = -1
"""No stage, machine, place or time."""


class Floor(NamedTuple):
    plant: Plant
    onward: Ints  # [job, stage] the first stage from this one on at which it has an operation to place
    max_wait: Ints  # [job, stage]
    places: Ints  # [stage] its buffer is the rows places[stage], ..., places[stage + 1] − 1 of a front
    is_limited: Bools  # [stage] whether its buffer has a limit
    no_idle: Bools  # [stage]
    forbidden: Bools  # [row of the setups, job]
    deadline: Ints  # [job]
    awaited: Ints  # the jobs that job j comes after are awaited[awaits[j]], ..., awaited[awaits[j + 1] − 1]
    awaits: Ints
    under_way: Ints  # [job, column of a route] its last frozen operation, with the stage as BEFORE; or NONE
    now: int
    held: int  # a time past the horizon. As FREE, it marks a machine or place that a job under way still holds
    offence: int  # the ticks for which a broken rule counts, if it has no size of its own
    overtaking: bool


def floor_of(problem: Problem, most_places: int = UNLIMITED) -> tuple[Floor, Ints]:
    """Return the floor, and the front before any job is placed. If nothing is frozen, `most_places` caps buffers."""
    ticks, plant = problem.ticks, plant_of(problem.ticks, in_full=True)
    (stages, jobs), machines, frozen = plant.shape, len(ticks.stage_of), ticks.frozen
    is_limited = ticks.buffer != UNLIMITED
    places = machines + np.cumsum([0, *is_limited * np.minimum(ticks.buffer, UNLIMITED if frozen else most_places)])
    to_place = np.column_stack([ticks.visits.T, np.ones(jobs, dtype=np.bool_)])
    if frozen:
        to_place[frozen.operations.job, ticks.stage_of[frozen.operations.machine]] = False
    onward = np.minimum.accumulate(np.where(to_place, np.arange(stages + 1), stages)[:, ::-1], axis=1)[:, ::-1]
    after = ticks.after[np.argsort(ticks.after[:, 1], kind="stable")]
    floor = Floor(
        plant=plant,
        onward=np.ascontiguousarray(onward),
        max_wait=np.array(problem.max_wait.T, order="C"),
        places=places,
        is_limited=is_limited,
        no_idle=ticks.no_idle.copy(),
        forbidden=forbidden_table(ticks),
        deadline=ticks.deadline.copy(),
        awaited=after[:, 0].copy(),
        awaits=np.searchsorted(after[:, 1], np.arange(jobs + 1)),
        under_way=np.full((jobs, ROUTE_COLUMNS), NONE),
        now=frozen.now if frozen else 0,
        held=problem.horizon + 1,
        offence=4 * int(plant.times.clip(0).mean(dtype=np.float64) + 1),
        overtaking=problem.shop == "hybrid",
    )
    front = np.zeros((places[-1], 8), dtype=np.int64)
    front[:machines, FREE], front[:machines, ROW] = np.maximum(ticks.available, floor.now), np.arange(machines)
    front[:, BUSY_UNTIL] = NONE
    if frozen:
        _after_frozen(floor, front, frozen, ticks.stage_of)
    return floor, front


def operations_of(floor: Floor, frozen: Frozen | None, order: Ints, routes: Ints) -> Operations:
    """The schedule in which the jobs were placed in `order` along `routes[job]`, machine by machine."""
    stages = floor.plant.shape[0]
    turns, stage = np.nonzero(floor.onward[order, :stages] == np.arange(stages))
    slots = routes[order[turns], stage]
    rows = Operations(order[turns], slots[:, MACHINE], *slots[:, : LEAVE + 1].T)
    rows = rows.take(np.lexsort((rows.end, rows.start, rows.machine)))
    return with_frozen(floor, frozen, rows, routes[np.arange(len(routes)), floor.under_way[:, BEFORE], LEAVE])


def with_frozen(floor: Floor, frozen: Frozen | None, rows: Operations, leaves: Ints) -> Operations:
    """Add the frozen operations to `rows`. `leaves[job]` is when a job under way left its last frozen machine."""
    if frozen:
        old, stages = frozen.operations, floor.plant.shape[0]
        is_open = (floor.under_way[old.job, MACHINE] == old.machine) & (floor.onward[old.job, 0] < stages)
        rows = old._replace(leave=np.where(is_open, leaves[old.job], old.leave)).followed_by(rows)
    return rows.take(np.argsort(rows.machine, kind="stable"))


def _after_frozen(floor: Floor, front: Ints, frozen: Frozen, stage_of: Ints) -> None:
    """Note where each job under way is, and what it holds: its machine if it has not left, or else a place."""
    rows, (stages, _) = frozen.operations, floor.plant.shape
    assert floor.plant.setups
    assert floor.plant.delays
    for job, machine, *slot in zip(*(column.tolist() for column in rows), strict=True):
        front[machine, FREE] = max(front[machine, FREE], slot[LEAVE])
        front[machine, ROW], front[machine, BUSY_UNTIL] = floor.plant.setups.rows[machine, job], slot[END]
        if machine > floor.under_way[job, MACHINE]:
            floor.under_way[job, : MACHINE + 1], floor.under_way[job, BEFORE] = [*slot, machine], stage_of[machine]
    front[list(frozen.restarted), BUSY_UNTIL] = NONE
    taken, (_, following) = rows.taken(floor.plant.delays.setup_ahead[rows.machine]), rows.along_routes()
    until = np.where(following == NO_ROW, floor.held, taken[following])  # when each one's job is next taken
    for row in np.argsort(rows.leave, kind="stable").tolist():
        job, machine, stage = rows.job[row], rows.machine[row], stage_of[rows.machine[row]]
        is_open = until[row] == floor.held
        if (
            not floor.is_limited[stage]
            or (is_open and floor.onward[job, 0] == stages)
            or (job, machine) in frozen.unbuffered
        ):
            continue
        places = front[floor.places[stage] : floor.places[stage + 1], FREE]
        if is_open and (rows.leave[row] >= frozen.now or not len(places)):
            front[machine, FREE], floor.under_way[job, LEAVE] = floor.held, NONE
        elif rows.leave[row] < until[row] and len(places):
            place = int(places.argmin())
            places[place] = until[row]
            floor.under_way[job, PLACE] = floor.places[stage] + place if is_open else floor.under_way[job, PLACE]
