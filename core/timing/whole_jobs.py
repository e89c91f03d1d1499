"""Builds a schedule under every rule, one whole job at a time. floor.py defines *floor*, *front*, *gap* and *route*.

Each operation goes where it ends first, after its machine's work so far or in its gap. If the job then waits too long
for a later stage, or blocks a gap for too long, the operation before is put off and the route goes on from there. With
one machine a stage, that gives the earliest timetable of a sequence.

Deadlines, forbidden changeovers and no-idle cannot be kept in this way. `broken` counts the breaches in ticks.
"""

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.downs import done_by, worked
from flowgap.core.timing.floor import (
    BEFORE,
    BUSY_UNTIL,
    END,
    FREE,
    GAP_FROM,
    GAP_NEXT,
    GAP_ROW,
    GAP_TO,
    IDLE,
    IN_GAP,
    LEAST_END,
    LEAVE,
    MACHINE,
    NO_GAP,
    NONE,
    PLACE,
    PLACE_IN_GAP,
    ROW,
    SETUP,
    SETUP_START,
    START,
    Floor,
)
from flowgap.core.timing.step import place_late, row_after, setup_of

_MOST_RETREATS = 100
"""How often, per stage, a job may go back to put an operation off. With repeating shifts its waits may never fit."""


@shared
def add_job(floor: Floor, front: Ints, job: int, thrift: int, route: Ints, completions: Ints) -> tuple[int, int]:
    """Place a job, and update `front` and `completions`. Return its setup time, and by how much it breaks the rules.

    If `thrift` is NONE, `route[stage, MACHINE]` gives the machines. Otherwise each operation picks the machine with the
    least end + length × `thrift` / 4, so a higher `thrift` prefers machines that need less time.
    """
    stages, at = len(route), np.uint64(job)
    first, resumed, ready = floor.onward[at, 0], floor.under_way[at, BEFORE], floor.plant.release[at]
    broken = setups = 0
    if resumed != NONE:
        for column in range(PLACE + 1):
            route[resumed, column] = floor.under_way[at, column]
        route[resumed, IN_GAP], ready = 0, route[resumed, END]
    elif first < stages:
        for awaited in floor.awaited[floor.awaits[at] : floor.awaits[job + 1]]:
            ready, broken = max(ready, completions[awaited]), broken + floor.offence * (completions[awaited] == NONE)
    broken += _find_route(floor, front, job, thrift, route, ready)
    if resumed != NONE and first < stages:
        _let_go(floor, front, job, route)
    stage = first
    while stage < stages:
        broken += _occupy(floor, front, job, stage, route)
        setups, ready, stage = setups + route[stage, SETUP], route[stage, END], floor.onward[at, stage + 1]
    completions[at] = ready
    return setups, broken + max(ready - floor.deadline[at], 0)


@shared
def put_off_idlers(floor: Floor, first_front: Ints, last_front: Ints) -> bool:
    """Let each machine that may not idle, but did, begin so much later. No valid timetable has it begin sooner.

    Returns whether there was one, and so whether the sequence must be timed again.
    """
    is_changed = False
    for machine in range(len(floor.no_idle)):
        if floor.no_idle[machine] and last_front[machine, IDLE] and first_front[machine, BUSY_UNTIL] == NONE:
            begin, idle = last_front[machine, GAP_TO], last_front[machine, IDLE]
            first_front[machine, FREE], is_changed = done_by(floor.plant.delays.downs, machine, begin, idle), True  # type: ignore[union-attr]
    return is_changed


@shared
def time_sequence(
    floor: Floor, first_front: Ints, order: Ints, rounds: int, front: Ints, routes: Ints, ends: Ints
) -> None:
    """Fill in `routes[job]` for a whole order, in so many `rounds` at most. It changes `first_front`."""
    for _ in range(rounds):
        copy_front(first_front, front)
        for job in order:
            add_job(floor, front, job, 0, routes[job], ends)
        if not put_off_idlers(floor, first_front, front):
            return


@shared
def copy_front(source: Ints, target: Ints) -> None:
    for row in range(len(source)):
        for column in range(8):
            target[row, column] = source[row, column]


@shared
def _find_route(floor: Floor, front: Ints, job: int, thrift: int, route: Ints, ready: int) -> int:
    """Fill in the route, and return by how much its waits are too long."""
    stages, at = len(route), np.uint64(job)
    for each in range(stages):
        route[each, LEAST_END] = route[each, NO_GAP] = 0
    resumed, retreats, broken = floor.under_way[at, BEFORE], _MOST_RETREATS * stages, 0
    stage, before = floor.onward[at, 0], resumed
    while stage < stages:
        _choose(floor, front, job, stage, thrift, route, ready if before == NONE else route[np.uint64(before), END])
        route[np.uint64(stage), BEFORE] = before
        if before != NONE:
            last, taken = np.uint64(before), _taken(floor, route, stage)
            excess = taken - route[last, END] - floor.max_wait[at, last]
            if excess > 0 and retreats and before != resumed:
                route[last, LEAST_END] = route[last, END] + excess
                stage, before, retreats = before, route[last, BEFORE], retreats - 1
                continue
            if floor.is_limited[last] and (before != resumed or floor.under_way[at, LEAVE] == NONE):
                _find_place(floor, front, before, route, taken)
            if route[last, IN_GAP] and route[last, LEAVE] > front[route[last, MACHINE], GAP_TO]:
                route[last, NO_GAP], stage, before = True, before, route[last, BEFORE]
                continue
            broken += max(excess, 0)
        stage, before = floor.onward[at, np.uint64(stage + 1)], stage
    return broken


@shared
def _choose(floor: Floor, front: Ints, job: int, stage: int, thrift: int, route: Ints, arrival: int) -> None:
    """Fill in one row of the route, as if the job could leave at its end."""
    plant, at, here, least = floor.plant, np.uint64(job), np.uint64(stage), NEVER
    first, stop = plant.machines[here], plant.machines[stage + 1]
    if thrift == NONE:
        first, stop = route[here, MACHINE], route[here, MACHINE] + 1
    for signed in range(first, stop):
        machine = np.uint64(signed)
        time = plant.times[machine, at]
        if time < 0:
            continue
        in_gap = floor.overtaking and 0 < time <= front[machine, GAP_TO] - max(front[machine, GAP_FROM], arrival)
        in_gap = in_gap and not route[here, NO_GAP] and _suits_gap(floor, front, signed, job)
        while True:
            free, row = front[machine, GAP_FROM if in_gap else FREE], front[machine, GAP_ROW if in_gap else ROW]
            slot = place_late(plant, machine, row, at, free, arrival, route[here, LEAST_END])
            if not in_gap or slot.end <= front[machine, GAP_TO]:
                break
            in_gap = False
        score = 16 * slot.end + (4 * thrift + 1) * (slot.setup + time)
        if thrift != NONE and floor.forbidden[np.uint64(row), at]:
            score += NEVER // 2
        if score < least:
            route[here, SETUP], route[here, START], route[here, END], route[here, SETUP_START] = slot
            route[here, LEAVE], route[here, MACHINE], route[here, IN_GAP], least = slot.end, signed, in_gap, score
    route[here, PLACE] = NONE


@shared
def _suits_gap(floor: Floor, front: Ints, machine: int, job: int) -> bool:
    """Whether `job` may go in the machine's gap: no changeover is forbidden, and the next job keeps its setup."""
    setups, following = floor.plant.setups, front[machine, GAP_NEXT]
    old, new = front[machine, GAP_ROW], row_after(floor.plant, machine, job)
    is_allowed = not (floor.forbidden[old, job] or floor.forbidden[new, following])
    return is_allowed and setup_of(setups, old, following) == setup_of(setups, new, following)


@shared
def _find_place(floor: Floor, front: Ints, stage: int, route: Ints, taken: int) -> None:
    """Choose the buffer place that lets the job leave soonest and is free until it is `taken`. Prefer a tight fit."""
    here, chosen, tightest = np.uint64(stage), NONE, NONE
    end, leave = max(route[here, END], floor.now), taken
    for signed in range(floor.places[here], floor.places[stage + 1]):
        place = np.uint64(signed)
        in_gap = taken <= front[place, GAP_TO]
        free = front[place, GAP_FROM if in_gap else FREE]
        if max(free, end) < leave or (chosen != NONE and max(free, end) == leave and free > tightest):
            leave, chosen, tightest, route[here, PLACE_IN_GAP] = max(free, end), signed, free, in_gap
    route[here, LEAVE], route[here, PLACE] = leave, chosen


@shared
def _taken(floor: Floor, route: Ints, stage: int) -> int:
    is_ahead = floor.plant.delays.setup_ahead[np.uint64(route[np.uint64(stage), MACHINE])]  # type: ignore[union-attr]
    return int(route[np.uint64(stage), START if is_ahead else SETUP_START])


@shared
def _let_go(floor: Floor, front: Ints, job: int, route: Ints) -> None:
    """A job under way frees the machine or the place that it held."""
    stage, taken = floor.under_way[job, BEFORE], _taken(floor, route, floor.onward[job, 0])
    if floor.under_way[job, PLACE] != NONE:
        if front[route[stage, PLACE], FREE] == floor.held:
            front[route[stage, PLACE], FREE] = taken
        route[stage, PLACE] = NONE
    elif floor.under_way[job, LEAVE] == NONE and front[route[stage, MACHINE], FREE] == floor.held:
        front[route[stage, MACHINE], FREE] = route[stage, LEAVE]


@shared
def _occupy(floor: Floor, front: Ints, job: int, stage: int, route: Ints) -> int:
    """Enter an operation in the front, with the stay in a buffer before it. Return what it breaks."""
    plant, here, at = floor.plant, np.uint64(stage), np.uint64(job)
    machine, before, in_gap = np.uint64(route[here, MACHINE]), route[here, BEFORE], route[here, IN_GAP]
    begin, row, free = route[here, SETUP_START], front[machine, GAP_ROW if in_gap else ROW], front[machine, FREE]
    broken = floor.offence * (floor.forbidden[np.uint64(row), at] + (free >= floor.held and not in_gap))
    if plant.delays.unbroken[machine]:  # type: ignore[union-attr]
        broken += route[here, END] - route[here, START] - plant.times[machine, at]
    if floor.overtaking:
        _use(front, machine, in_gap, begin, route[here, LEAVE], job, row_after(plant, machine, at))
    else:
        front[machine, FREE], front[machine, ROW] = route[here, LEAVE], row_after(plant, machine, at)
    if floor.no_idle[here]:
        if front[machine, BUSY_UNTIL] == NONE:
            front[machine, GAP_TO] = begin  # all the time before its first job is the gap
        else:
            idle = worked(plant.delays.downs, machine, front[machine, BUSY_UNTIL], begin)  # type: ignore[union-attr]
            front[machine, IDLE], broken = front[machine, IDLE] + idle, broken + idle
        front[machine, BUSY_UNTIL] = route[here, END]
    if before != NONE and route[np.uint64(before), PLACE] != NONE:
        place, taken = np.uint64(route[before, PLACE]), _taken(floor, route, stage)
        _use(front, place, route[before, PLACE_IN_GAP], route[before, LEAVE], taken, job, 0)
    return int(broken)


@shared
def _use(front: Ints, who: np.uint64, in_gap: int, begin: int, end: int, job: int, row: int) -> None:
    """Mark a machine or a place as busy from `begin` to `end`. Of the two gaps that it then has, keep the better."""
    old_from, old_to = front[who, GAP_FROM], front[who, GAP_TO]
    if in_gap and begin - old_from > 2 * (old_to - end):
        front[who, GAP_TO], front[who, GAP_NEXT] = begin, job
    elif in_gap:
        front[who, GAP_FROM], front[who, GAP_ROW] = end, row
    else:
        free = front[who, FREE]
        if begin > free and 8 * (begin - free) + free - old_to >= 4 * (old_to - old_from):  # a gap fades with age
            front[who, GAP_FROM], front[who, GAP_TO] = free, begin
            front[who, GAP_ROW], front[who, GAP_NEXT] = front[who, ROW], job
        front[who, FREE], front[who, ROW] = end, row
