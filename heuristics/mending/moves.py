"""Moves on an agenda that know the old plan: an operation goes back to its place, or a job enters at another time."""

from flowgap.core.data.baseline import ABSENT
from flowgap.core.kernels import rng
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import NONE
from flowgap.heuristics.mending.listing import job_before, nearest_common
from flowgap.heuristics.mending.places import Places, is_change
from flowgap.heuristics.weave.agenda import KEPT, Agenda
from flowgap.heuristics.weave.agenda_moves import open_before, propose_around
from flowgap.heuristics.weave.drafts import Draft, add, key_at, write_out

_MOST_DRAWS = 8
"""The most draws to find an operation that is new or has moved. A move beside one of those adds the fewest changes."""
_APART = 1e-6
"""The least distance between the keys of two operations of a job."""


@shared
def propose(agenda: Agenda, places: Places, draft: Draft) -> tuple[int, int]:
    """Write a move into `entries[TRIED]`, and return its stretch, which is empty if it came to nothing."""
    kind = rng.below(draft.random, 20)
    one = _draw(agenda, places, draft.random, 1 if kind >= 12 else _MOST_DRAWS)
    if kind < 4 and places.machine[one] >= 0:
        _bring_home(agenda, places, draft, one, kind < 2)
    elif kind == 0 or kind == 19:
        one = first_open(agenda, one)
        since, until = ready_for(agenda, one), agenda.times[KEPT, agenda.entries[KEPT, -1]["operation"]]["end"]
        enter_at(agenda, draft, one, since + int(rng.uniform(draft.random) ** 2 * max(until - since, 0)))
    else:
        return propose_around(agenda, draft, one)
    return write_out(agenda, draft)


@shared
def enter_at(agenda: Agenda, draft: Draft, operation: int, time: int) -> None:
    """Draft a move in which a job runs without a wait from this operation and time on, and chooses its machines."""
    key = -1.0
    while operation != NONE:
        own = agenda.times[KEPT, operation]
        key = max(key_at(agenda, agenda.operations[operation]["position"], time), key + _APART)
        add(draft, key, operation, NONE)
        time, operation = time + own["end"] - own["taken"], agenda.operations[operation]["following"]


@shared
def first_open(agenda: Agenda, operation: int) -> int:
    """The first operation of the same job that is not frozen."""
    while open_before(agenda, operation) != NONE:
        operation = open_before(agenda, operation)
    return operation


@shared
def ready_for(agenda: Agenda, operation: int) -> int:
    """When a job is there for its first open operation."""
    return int(max(agenda.done[agenda.operations[operation]["job"]], agenda.floor.now))


@shared
def _draw(agenda: Agenda, places: Places, random: rng.Generator, draws: int) -> int:
    """Draw up to `draws` random operations, and return the first that is new or has moved, or else the last."""
    while True:
        position, draws = rng.below(random, agenda.entries.shape[1]), draws - 1
        operation, machine = agenda.entries[KEPT, position]["operation"], agenda.entries[KEPT, position]["machine"]
        if not draws or is_change(places, operation, machine, job_before(agenda, places, position, machine)):
            return int(operation)


@shared
def _bring_home(agenda: Agenda, places: Places, draft: Draft, one: int, whole_job: bool) -> None:
    """Draft the move of `one` to its old place. Its job's other operations go home if `whole_job`, or else make way."""
    home = _home(agenda, places, one)
    add(draft, home, one, places.machine[one])
    for way in range(-1, 2, 2):
        operation, key = one, home
        while True:
            operation = agenda.operations[operation]["following"] if way > 0 else open_before(agenda, operation)
            if operation == NONE:
                break
            position, goes_home = agenda.operations[operation]["position"], whole_job and places.machine[operation] >= 0
            wanted = _home(agenda, places, operation) if goes_home else float(position)
            key = way * max(way * wanted, way * key + _APART)
            if key == position and not whole_job:
                break
            add(
                draft,
                key,
                operation,
                places.machine[operation] if goes_home else agenda.times[KEPT, operation]["machine"],
            )


@shared
def _home(agenda: Agenda, places: Places, operation: int) -> float:
    """The key that puts an operation back in its old place, as near to its present position as can be.

    That place is behind the last of its old forerunners that is still on their machine.
    """
    operations, machine, stages = agenda.operations, places.machine[operation], len(agenda.floor.is_limited)
    stage, job, earliest = operations[operation]["stage"], places.before[operation], -1
    while job > ABSENT and agenda.times[KEPT, job * stages + stage]["machine"] != machine:
        job = places.before[job * stages + stage]
    if job > ABSENT:
        earliest = operations[job * stages + stage]["position"]
    following = nearest_common(agenda, places, earliest + 1, 1, machine)
    latest = agenda.entries.shape[1] if following in (NONE, operation) else operations[following]["position"]
    return float(min(max(float(operations[operation]["position"]), earliest + 0.25), latest - 0.25))
