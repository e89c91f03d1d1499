"""An agenda compared with the old plan: how to list that plan, and how many changes a move adds."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.baseline import ABSENT, Baseline
from flowgap.core.data.operations import Operations
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import NONE
from flowgap.heuristics.mending.places import Places, is_change
from flowgap.heuristics.weave.agenda import KEPT, TRIED, Agenda
from flowgap.heuristics.weave.agenda_plans import propose_plan

UNSEEN = -3
"""In place of the last job on a machine that a move does not touch."""


def propose_old_plan(agenda: Agenda, old: Baseline) -> bool:
    """Write the old plan into the tried list, with new jobs last. An operation with no old machine chooses one."""
    plant, (stages, jobs) = agenda.floor.plant, old.machine.shape
    is_known = old.machine != ABSENT
    last = old.taken.max() + 1 + np.arange(jobs)
    taken = np.maximum.accumulate(np.where(is_known.any(axis=0), old.taken, last))
    job, stage = np.nonzero(agenda.floor.onward[:, :stages] == np.arange(stages))
    machine = np.where(old.machine < 0, plant.machines[:-1, None], old.machine)[stage, job]
    at = taken[stage, job]
    rows = Operations(job, machine, np.zeros_like(at), at, at, at, old.leave[stage, job])
    if not propose_plan(agenda, rows.take(np.lexsort((old.turn[stage, job], at, machine)))):
        return False
    entries = agenda.entries[TRIED]
    entries["machine"] = old.machine.T.flatten()[entries["operation"]].clip(NONE)
    return True


@shared
def added_changes(agenda: Agenda, places: Places, lasts: Ints, first: int, stop: int, chosen_in: int) -> int:
    """The changes that `entries[TRIED, first:stop]` adds. An entry with no machine has that of `times[chosen_in]`.

    `lasts[KEPT or TRIED, machine]` is room for the last common job on each machine. It is UNSEEN before and after.
    """
    added = 0
    for version in range(2):
        for entry in agenda.entries[version, first:stop]:
            operation, machine = entry["operation"], entry["machine"]
            if places.machine[np.uint64(operation)] == ABSENT:
                continue
            machine = agenda.times[chosen_in, operation]["machine"] if machine == NONE else machine
            at = np.uint64(machine)
            if lasts[KEPT, at] == UNSEEN:
                lasts[KEPT, at] = lasts[TRIED, at] = job_before(agenda, places, first, machine)
            added += (2 * version - 1) * is_change(places, operation, machine, lasts[version, at])
            lasts[version, at] = agenda.operations[np.uint64(operation)]["job"]
    for each in range(lasts.shape[1]):
        kept, tried = lasts[KEPT, each], lasts[TRIED, each]
        following = NONE if kept == tried else nearest_common(agenda, places, stop, 1, each)
        if following != NONE:
            added += is_change(places, following, each, tried) - is_change(places, following, each, kept)
        lasts[KEPT, each] = lasts[TRIED, each] = UNSEEN
    return added


@shared
def job_before(agenda: Agenda, places: Places, position: int, machine: int) -> int:
    """The job of the last common operation on a machine before a position of the kept list, or ABSENT."""
    operation = nearest_common(agenda, places, position - 1, -1, machine)
    return ABSENT if operation == NONE else int(agenda.operations[np.uint64(operation)]["job"])


@shared
def nearest_common(agenda: Agenda, places: Places, position: int, step: int, machine: int) -> int:
    """The first common operation on a machine that is met in the kept list from `position` on, or NONE."""
    entries = agenda.entries[KEPT]
    while 0 <= position < len(entries):
        entry = entries[np.uint64(position)]
        if entry["machine"] == machine and places.machine[np.uint64(entry["operation"])] != ABSENT:
            return int(entry["operation"])
        position += step
    return NONE
