"""The steps by which an agenda is timed: `put` places one operation, and `take` frees the place where its job waited.

After a stage with a limited buffer a job stays on its machine until it is taken, or until the machine is needed. It
then counts as having moved to the place that was empty first.
"""

import numpy as np

from flowgap.core.arrays import NEVER, Record
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import NONE
from flowgap.core.timing.step import place_late, row_after
from flowgap.heuristics.weave.agenda import JOB, TRIED, Agenda, times_of


@shared
def entering(agenda: Agenda, job: int, position: int) -> int:
    """When a job may first be taken; NONE if a job that it comes after is later in the list."""
    floor, tally = agenda.floor, agenda.tally[0]
    ready = floor.plant.release[np.uint64(job)]
    for turn in range(floor.awaits[np.uint64(job)], floor.awaits[np.uint64(job + 1)]):
        last = agenda.last[floor.awaited[turn]]
        if last == NONE:
            ready = max(ready, agenda.done[floor.awaited[turn]])
            continue
        operation = agenda.operations[last]
        is_tried = operation["timed_in"] == tally["trials"]
        if operation["turn"] >= position if is_tried else operation["position"] >= tally["timed_from"]:
            return NONE
        ready = max(ready, times_of(agenda, last)["end"])
    return int(ready)


@shared
def put(agenda: Agenda, entry: Record, arrival: int) -> int:
    """Time an entry, and return the ticks by which it breaks a rule.

    Return NONE if no machine can take it: none is eligible, or the machine stays blocked.
    """
    floor, plant, state, at = agenda.floor, agenda.floor.plant, agenda.state, np.uint64(entry["operation"])
    operation, new, delays = agenda.operations[at], agenda.times[TRIED, at], plant.delays
    job, least_end = (
        np.uint64(operation["job"]),
        operation["least_end"] * (operation["put_off_in"] == agenda.tally[0]["trials"]),
    )
    first, stop, least, vacated = entry["machine"], entry["machine"] + 1, NEVER, 0
    if first == NONE:
        first, stop = plant.machines[np.uint64(operation["stage"])], plant.machines[np.uint64(operation["stage"] + 1)]
    room = NONE
    for signed in range(first, stop):
        machine = np.uint64(signed)
        own, time = state[machine], plant.times[machine, job]
        free, blame = own["free"], own["blame"]
        if own["holder"] != NONE:
            room = _first_empty(agenda, operation["stage"])
            if room == NONE:
                continue
            if state[np.uint64(room)]["free"] > free:
                free, blame = state[np.uint64(room)]["free"], state[np.uint64(room)]["blame"]
        slot = place_late(plant, machine, own["row"], job, free, arrival, least_end)
        score = slot.end + ((slot.setup + time) >> 1)
        if score < least and time >= 0:
            is_ahead = delays.setup_ahead[machine]  # type: ignore[union-attr]
            is_last_to_come = arrival + delays.lags[machine, job] > free + is_ahead * slot.setup  # type: ignore[union-attr]
            new["setup"], new["start"], new["end"], new["setup_start"] = slot
            new["taken"], new["machine"] = slot.start if is_ahead else slot.setup_start, signed
            new["cause"] = operation["put_off_by"] if least_end else JOB if is_last_to_come else blame
            least, vacated = score, free
    if least == NEVER:
        return NONE
    machine, own = np.uint64(new["machine"]), state[np.uint64(new["machine"])]
    if own["holder"] != NONE:
        state[np.uint64(room)]["holder"], state[np.uint64(room)]["row"] = own["holder"], vacated
    broken = floor.offence * floor.forbidden[np.uint64(own["row"]), job]
    own["free"], own["row"], own["blame"] = new["end"], row_after(plant, machine, job), new["machine"]
    own["holder"] = entry["operation"] if operation["is_limited"] else NONE
    return int(broken)


@shared
def take(agenda: Agenda, operation: int, taken: int, taker: int) -> int:
    """Free the machine or buffer place where a job has waited since `operation`. Return when it left that machine.

    The operation `is_limited`, and the machine `taker` takes the job at the time `taken`.
    """
    times, stage = times_of(agenda, operation), agenda.operations[np.uint64(operation)]["stage"]
    own = agenda.state[np.uint64(times["machine"])]
    if own["holder"] != operation:
        place = agenda.floor.places[np.uint64(stage)]
        while agenda.state[np.uint64(place)]["holder"] != operation:
            place += 1
        room = agenda.state[np.uint64(place)]
        leave = min(room["row"], taken)
        room["holder"], room["row"], room["free"], room["blame"] = NONE, 0, max(taken, room["free"]), taker
        return int(leave)
    leave, blame, place = taken, taker, _first_empty(agenda, stage)
    if place != NONE and max(agenda.state[np.uint64(place)]["free"], times["end"]) < taken:
        room = agenda.state[np.uint64(place)]
        leave, blame, room["free"], room["blame"] = max(room["free"], times["end"]), room["blame"], taken, taker
    own["holder"], own["free"], own["blame"] = NONE, leave, blame if leave > times["end"] else times["machine"]
    return int(leave)


@shared
def _first_empty(agenda: Agenda, stage: int) -> int:
    """The place in a stage's buffer that has been empty the longest, or NONE."""
    chosen, least = NONE, NEVER
    for place in range(agenda.floor.places[np.uint64(stage)], agenda.floor.places[np.uint64(stage + 1)]):
        state = agenda.state[np.uint64(place)]
        if state["holder"] == NONE and state["free"] < least:
            chosen, least = place, state["free"]
    return chosen
