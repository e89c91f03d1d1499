"""From a schedule to an agenda's list, and back."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Frozen
from flowgap.core.timing.floor import NONE, with_frozen
from flowgap.heuristics.weave.agenda import TRIED, Agenda


def propose_plan(agenda: Agenda, rows: Operations) -> bool:
    """Write a schedule into the tried list. Return False if no list can follow it.

    `rows` must go machine by machine. The list is in the order of time. At one instant the later stages go first,
    because they make room, unless they have to wait.
    """
    floor, plant = agenda.floor, agenda.floor.plant
    assert plant.delays
    stage = np.searchsorted(plant.machines, rows.machine, side="right") - 1
    is_open = floor.onward[rows.job, stage] == stage
    rows, stage = rows.take(is_open), stage[is_open]
    listed, row_of = rows.job * plant.shape[0] + stage, np.full(len(agenda.operations) + 1, NONE)
    row_of[listed] = np.arange(len(listed))
    taken = rows.taken(plant.delays.setup_ahead[rows.machine])
    operations, graph = agenda.operations[listed], TopologicalSorter(dict.fromkeys(range(len(listed)), ()))
    following, on_machine = row_of[operations["following"]], np.flatnonzero(np.diff(rows.machine) == 0)
    blocking = on_machine[(operations["is_limited"] & (rows.leave == taken[following]))[on_machine] > 0]
    waiting = np.repeat(np.arange(len(agenda.last)), np.diff(floor.awaits))
    entering = waiting * plant.shape[0] + np.minimum(floor.onward[waiting, 0], plant.shape[0] - 1)
    for earlier, later in [
        (np.arange(len(listed)), following),
        (on_machine, on_machine + 1),
        (following[blocking], blocking + 1),
        (row_of[agenda.last[floor.awaited]], row_of[entering]),
    ]:
        for before, row in zip(earlier.tolist(), later.tolist(), strict=True):
            if NONE not in (before, row):
                graph.add(row, before)
    try:
        order = list(_in_order(graph, np.argsort(np.lexsort((-stage, taken)))))
    except CycleError:
        return False
    agenda.entries[TRIED]["operation"], agenda.entries[TRIED]["machine"] = listed[order], rows.machine[order]
    return True


def plan_of(agenda: Agenda, entries: Array, times: Array, frozen: Frozen | None) -> Operations:
    """The schedule of a kept list and its times."""
    own, operations = times[entries["operation"]], agenda.operations[entries["operation"]]
    leave = np.where(operations["following"] == NONE, own["end"], times[operations["following"]]["left_before"])
    rows = Operations(job=operations["job"], leave=leave, **{name: own[name] for name in Operations._fields[1:-1]})
    stages, jobs = agenda.floor.plant.shape
    firsts = np.arange(jobs) * stages + np.minimum(agenda.floor.onward[:, 0], stages - 1)
    return with_frozen(agenda.floor, frozen, rows, times[firsts]["left_before"])


def _in_order(graph: TopologicalSorter[int], rank: Ints) -> Iterator[int]:
    """Yield the rows in topological order. Of those that wait for no other, the one of least `rank` is next."""
    ready, ranks = list[tuple[int, int]](), rank.tolist()
    graph.prepare()
    while graph.is_active():
        for row in graph.get_ready():
            heappush(ready, (ranks[row], row))
        graph.done(row := heappop(ready)[1])
        yield row
