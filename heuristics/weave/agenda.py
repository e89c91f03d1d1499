"""The agenda: a hybrid shop's plan as one list of all its operations, each with its machine.

The list is roughly in the order of time. It holds only the *open* operations, which are those that are not frozen.

The state of the shop is noted every few operations, at "marks", so that a change is timed from the mark before it.
Most arrays hold two versions: the plan that is KEPT, and the change that is being TRIED.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Bools, Floats, Ints, Record
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import Costs, job_cost
from flowgap.core.timing.floor import BEFORE, END, FREE, LEAVE, MACHINE, NONE, PLACE, ROW, Floor

STRIDE = 8
"""Operations from one mark to the next."""
KEPT, TRIED = 0, 1
JOB = -2
"""The cause of a start that waited for its job. Other causes are machines, or NONE."""


def _record(whole: str, real: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


_ENTRY = _record("operation machine")
"""A machine of NONE is chosen when the operation is timed."""

_OPERATION = _record(
    "job stage before following max_wait deadline is_limited is_awaited "
    "position turn timed_in least_end put_off_in put_off_by",
    "pressure",
)
"""What is known of an operation. A trial is the timing of one change, and trials are numbered.

- `before` and `following` are its job's previous and next operations.
- `is_limited`: its job goes on through a limited buffer.
- `is_awaited`: some operation has to wait for its end, apart from those on its machine.
- `position` is its index in the kept list, or NONE if it is frozen.
- `timed_in` is the last trial that timed it, and `turn` is its index in that trial.
- In the trial `put_off_in`, it may not end before `least_end`, or its job would wait too long for machine `put_off_by`.
- `pressure` is the pressure on its end, apart from what comes through its own machine.
"""

_TIMES = _record("setup start end setup_start taken machine cause left_before")
"""`left_before` is when the job left the machine of its operation before."""

_STATE = _record("free row holder blame")
"""The state of a machine, or of a place in a buffer. `holder` is the operation whose job is still there, and `blame` is
the machine that set `free`. In a place that is held, `row` is when the job came."""

_SUMS = _record("cost broken unsettled", "pending")
"""Sums over the operations before a mark. In a trial, `unsettled` counts those whose ends have moved and are still to
be waited for. `pending` sums how far each has moved, times the pressure on it."""

_TALLY = _record("value broken tried_value tried_broken trials timed_from timed_to", "fine")


class Agenda(NamedTuple):
    floor: Floor
    costs: Costs
    operations: Array  # [job × stages + stage] of _OPERATION
    last: Ints  # [job] its last operation, or NONE
    done: Ints  # [job] when it is complete, if it has no operation in the list
    entries: Array  # [KEPT or TRIED, position] of _ENTRY
    times: Array  # [KEPT or TRIED, operation] of _TIMES
    states: Array  # [KEPT or TRIED, mark, machine or place] of _STATE
    sums: Array  # [KEPT or TRIED, mark] of _SUMS. The last mark is at the end of the list
    pressures: Floats  # [mark, machine] on the time from which it is free
    next_jobs: Ints  # [mark, machine]
    state: Array  # the one that is being timed
    has_changeovers: Bools  # [stage]
    lead: int  # how many operations before a point may be put off for the sake of those after it
    tally: Array  # one _TALLY record


def new_agenda(floor: Floor, front: Ints, costs: Costs) -> Agenda:
    """An agenda for this shop, with no plan in it yet."""
    plant, machines, operations = floor.plant, len(floor.plant.times), _operations(floor)
    real, last = np.flatnonzero(operations["position"] != NONE), np.full(len(plant.release), NONE)
    np.maximum.at(last, operations["job"][real], real)
    marks, times = (len(real) + STRIDE - 1) // STRIDE + 1, np.zeros((2, len(operations)), dtype=_TIMES)
    state, done = (
        _first_state(floor, front, operations, times[KEPT]),
        np.maximum(floor.under_way[:, END], plant.release),
    )
    sums, next_jobs = np.zeros((2, marks), dtype=_SUMS), np.full((marks, machines), NONE)
    sums["cost"] = sum(int(job_cost(costs, job, done[job])) for job in np.flatnonzero(last == NONE).tolist())
    assert plant.setups
    return Agenda(
        floor=floor,
        costs=costs,
        operations=operations,
        last=last,
        done=done,
        entries=np.zeros((2, len(real)), dtype=_ENTRY),
        times=times,
        states=np.tile(state, (2, marks, 1)),
        sums=sums,
        pressures=np.zeros(next_jobs.shape),
        next_jobs=next_jobs,
        state=state,
        has_changeovers=np.logical_or.reduceat(plant.setups.rows.max(axis=1) > machines, plant.machines[:-1]),
        lead=STRIDE * bool((floor.max_wait < floor.held).any()),
        tally=np.zeros(8, dtype=_TALLY),
    )


@shared
def times_of(agenda: Agenda, operation: int) -> Record:
    """An operation's times: those of the present trial if that has timed it, and otherwise the kept ones."""
    is_tried = agenda.operations[np.uint64(operation)]["timed_in"] == agenda.tally[0]["trials"]
    return agenda.times[np.uint64(is_tried), np.uint64(operation)]


def _operations(floor: Floor) -> Array:
    stages, jobs = floor.plant.shape
    operations = np.zeros(jobs * stages, dtype=_OPERATION)
    job, stage = operations["job"], operations["stage"] = np.divmod(np.arange(jobs * stages), stages)
    is_real, onward = floor.onward[job, stage] == stage, floor.onward[job, stage + 1]
    goes_on = (is_real | (stage == floor.under_way[job, BEFORE])) & (onward < stages)
    operations["following"], operations["before"] = np.where(goes_on, job * stages + onward, NONE), NONE
    operations["before"][operations["following"][goes_on]] = np.flatnonzero(goes_on)
    operations["position"], operations["is_limited"] = np.where(is_real, 0, NONE), goes_on & floor.is_limited[stage]
    operations["max_wait"], operations["deadline"] = floor.max_wait.ravel(), floor.deadline[job]
    operations["is_awaited"] = goes_on | np.isin(job, floor.awaited)
    return operations


def _first_state(floor: Floor, front: Ints, operations: Array, times: Array) -> Array:
    """The shop's state before the list begins. It also fills in the `times` of each job's last frozen operation."""
    state = np.zeros(len(front), dtype=_STATE)
    state["free"], state["row"] = np.maximum(front[:, FREE], floor.now), front[:, ROW]
    state["holder"] = state["blame"] = NONE
    for index in np.flatnonzero((operations["position"] == NONE) & (operations["following"] != NONE)).tolist():
        last = floor.under_way[operations[index]["job"]]
        times[index]["end"], times[index]["machine"] = last[END], last[MACHINE]
        if last[PLACE] != NONE:
            state[last[PLACE]] = floor.now, last[LEAVE], index, NONE
        elif last[LEAVE] == NONE:
            state[last[MACHINE]] = max(last[END], floor.now), front[last[MACHINE], ROW], index, NONE
        else:
            operations[index]["is_limited"] = False
    return state
