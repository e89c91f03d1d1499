"""A machine's queue in CP-SAT: a circuit from a depot through the jobs that it takes, or a loop if it takes none."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from flowgap.models.cp_sat import Values, integer

DEPOT = -1

Arcs = dict[tuple[int, int], cp_model.IntVar]
"""Whether one job directly follows another."""


def add_circuit(
    model: cp_model.CpModel,
    takes: Mapping[int, Any],
    pairs: Iterable[tuple[int, int]],
    hint: Sequence[int] | None = None,
) -> Arcs:
    """`takes[job]` is whether the machine does. `pairs` may be neighbours, and include those with the depot."""
    hinted = None if hint is None else set(pairwise([DEPOT, *hint, DEPOT]))
    arcs = {arc: integer(model, 0, 1, None if hinted is None else arc in hinted) for arc in [(DEPOT, DEPOT), *pairs]}
    passed = [(job + 1, job + 1, ~taken) for job, taken in takes.items()]
    model.add_circuit([(a + 1, b + 1, used) for (a, b), used in arcs.items()] + passed)
    for taken in takes.values():
        model.add_implication(taken, ~arcs[DEPOT, DEPOT])
    return arcs


def queue_along(values: Values, arcs: Arcs) -> list[int]:
    successor, queue = {a: b for (a, b), used in arcs.items() if values.value(used)}, [DEPOT]
    while successor[queue[-1]] != DEPOT:
        queue.append(successor[queue[-1]])
    return queue[1:]
