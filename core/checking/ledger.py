"""A schedule beside the user's own numbers, in a form in which the two compare exactly.

The searches work on ticks. If the checker did too, it would confirm a fault in the conversion to ticks. So it reads the
jobs and stages as the user gave them, and has arithmetic of its own.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Array, Floats
from flowgap.core.problem.instance import dates_of, machine_names, unit_length

_MILLION = 10**6
"""A user's number has at most six decimals."""
_CENTURY = 3 * 10**15
"""Microseconds. A time further off is a slip, and may be no date at all."""


class Ledger:
    """The operations, a row each, machine by machine in the order of time. Times are whole numbers of 1 / `scale`.

    Operations of no length at one instant count in the order of the sequence, or `as_listed`.
    """

    def __init__(self, timetable: Timetable, shop: str, as_listed: bool = False) -> None:
        self.instance, self.shop, rows, step = timetable.instance, shop, timetable.operations, timetable.ticks.tick
        self.jobs, self.stages = self.instance.jobs, self.instance.stages
        self.machines = [machine for stage in self.stages for machine in stage.machines]
        self.scale, self._names = math.lcm(_MILLION, step.denominator), machine_names(self.instance)

        self.rank = np.zeros(len(self.jobs), dtype=np.int64)  # [job] its place in the sequence
        self.rank[timetable.order] = np.arange(len(timetable.order))
        ties = np.arange(len(rows.job)) if as_listed else self.rank[rows.job]
        rows = rows.take(np.lexsort((ties, rows.end, rows.start, rows.machine)))
        self.job, self.machine = rows.job, rows.machine
        self.stage = np.repeat(np.arange(len(self.stages)), [len(each.machines) for each in self.stages])[rows.machine]
        self.setup, self.start, self.end = (_product(column, int(step * self.scale)) for column in rows[2:5])
        self.opens_queue = np.diff(self.machine, prepend=-1) != 0

        route = np.lexsort((self.stage, self.job))
        self.before = np.empty_like(route)  # the row of the job's operation before this one, unless it `enters`
        self.before[route] = np.roll(route, 1)
        self.enters = (self.job[self.before] != self.job) | (self.stage[self.before] >= self.stage)

    def exact(self, numbers: Any) -> Array:
        """A user's numbers, as the decimals that were typed, in the ledger's unit. A blank counts as 0."""
        distinct, places = np.unique(np.nan_to_num(np.asarray(numbers, dtype=np.float64)), return_inverse=True)
        millionths = [round(Decimal(f"{number:.15g}") * _MILLION) for number in distinct.tolist()]
        return _product(np.array(millionths, dtype=object), self.scale // _MILLION)[places]

    def of_jobs(self, field: str) -> Array:
        """[job] One of the jobs' fields."""
        return self.exact([getattr(job, field) for job in self.jobs])

    def of_operations(self, field: str) -> Floats:
        """[row] One of the machines' fields that has a number for each job, as the user gave it; 0 if not given."""
        numbers, firsts = np.zeros(len(self.job)), np.flatnonzero(self.opens_queue)
        for rows in np.split(np.arange(len(self.job)), firsts)[1:]:
            if (by_job := getattr(self.machines[self.machine[rows[0]]], field)) is not None:
                numbers[rows] = by_job[self.job[rows]]
        return numbers

    def amount(self, count: Any) -> Fraction:
        """So much of the ledger's unit, in the user's."""
        return Fraction(int(count), self.scale)

    def span(self, count: Any) -> int | float:
        """A length of time, for a message."""
        return int(amount) if (amount := self.amount(count)).denominator == 1 else float(amount)

    def time(self, count: Any) -> object:
        """A point in time, for a message: a date if there is a calendar."""
        if self.instance.calendar and abs(self.amount(count) * unit_length(self.instance)) < _CENTURY:
            moment = dates_of(self.instance, 1, self.amount(count)).item()
            return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
        return self.span(count)

    def job_name(self, row: int) -> str:
        return self.instance.job_names[int(self.job[row])]

    def machine_name(self, row: int) -> str:
        stage, machine = self._names[self.machine[row]]
        return machine if machine == stage else f"{machine} ({stage})"

    def name(self, row: int) -> str:
        return f"{self.job_name(row)} on {self.machine_name(row)}"


def _product(counts: Array, factor: int) -> Array:
    """In 64 bits where that leaves room to add some, and else in Python's integers."""
    is_small = (int(np.abs(counts).max(initial=0)) + 1) * factor < 2**60
    return np.asarray(counts.astype(np.int64 if is_small else object) * factor)
