"""The *ledger*: a schedule laid out beside the user's own numbers, so that the checker can compare the two exactly.

The searches work in ticks. If the checker did too, it would miss a fault in the conversion to ticks. So it reads the
jobs and stages as the user gave them, and has arithmetic of its own.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Array, Bools, Floats, Ints
from flowgap.core.checking.hours import Hours
from flowgap.core.data.calendar import Calendar, working_time
from flowgap.core.problem.instance import dates_of, machine_hours, machine_names, needs_format_2, unit_length

_MILLION = 10**6
"""A user's number has at most six decimals."""
_CENTURY = 3 * 10**15
"""About a century, in microseconds. Messages show a time further off as a number, since it may be no valid date."""


class Ledger:
    """A table with a row for each operation, machine by machine in the order of time. Times count in 1 / `scale`.

    Operations of no length at one instant are put in the order of the sequence, or left `as_listed`. A row
    `opens_queue` if it is its machine's first, and `enters` if it is its job's first. It `is_fact` if it had begun
    before a replan.
    """

    def __init__(self, timetable: Timetable, shop: str, as_listed: bool = False) -> None:
        self.instance, self.shop, rows, step = timetable.instance, shop, timetable.operations, timetable.ticks.tick
        self.jobs, self.stages = self.instance.jobs, self.instance.stages
        self.machines = [machine for stage in self.stages for machine in stage.machines]
        self._calendars = {
            machine: hours
            for machine, hours in enumerate(machine_hours(self.instance) or ())
            if hours != Calendar(hours.start)
        }
        grains = (Fraction(working_time(each).grain, unit_length(self.instance)) for each in self._calendars.values())
        self.scale = math.lcm(_MILLION, step.denominator, *(grain.denominator for grain in grains))
        self._names = machine_names(self.instance)

        self.rank = np.zeros(len(self.jobs), dtype=np.int64)  # [job] its place in the sequence
        self.rank[timetable.order] = np.arange(len(timetable.order))
        ties = np.arange(len(rows.job)) if as_listed else self.rank[rows.job]
        rows = rows.take(np.lexsort((ties, rows.end, rows.start, rows.machine)))
        self.job, self.machine = rows.job, rows.machine
        self.stage = np.repeat(np.arange(len(self.stages)), [len(each.machines) for each in self.stages])[rows.machine]
        times = _product(np.array(rows[2:]), int(step * self.scale))
        self.setup, self.start, self.end, self.setup_start, self.leave = times
        self.opens_queue = np.diff(self.machine, prepend=-1) != 0
        self.now, self.is_fact = 0, np.zeros(len(self.job), dtype=np.bool_)  # only a replan has facts
        if past := timetable.ticks.past:
            self.now = past.now * int(step * self.scale)
            self.is_fact = past.facts(self.job, self.stage, rows.taken(self.in_stages("setup_ahead")))

        route = np.lexsort((self.stage, self.job))
        self.before = np.empty_like(route)  # the row of the job's operation before this one, unless it `enters`
        self.before[route] = np.roll(route, 1)
        self.enters = (self.job[self.before] != self.job) | (self.stage[self.before] >= self.stage)

    @property
    def last_rows(self) -> Ints:
        """The last row of each job. `before` wraps round, so from a job's first row it leads to some job's last."""
        return np.asarray(self.before[self.enters])

    @cached_property
    def queues(self) -> dict[int, Ints]:
        """The rows of each machine that has any."""
        parts = np.split(np.arange(len(self.job)), np.flatnonzero(self.opens_queue))[1:]
        return {int(self.machine[rows[0]]): rows for rows in parts}

    @cached_property
    def hours(self) -> dict[int, Hours]:
        """The working hours of each machine that has operations and is ever down."""
        length = Fraction(unit_length(self.instance) if self._calendars else 1, self.scale)
        downs = {machine: self.machines[machine].down for machine in self.queues}
        return {
            machine: Hours(
                self.exact([] if down is None else down).reshape(-1, 2), self._calendars.get(machine), length
            )
            for machine, down in downs.items()
            if down is not None or machine in self._calendars
        }

    @cached_property
    def may_pause(self) -> Bools:
        """[row] Whether its machine is ever down."""
        return np.isin(self.machine, list(self.hours))

    @cached_property
    def given_setups(self) -> Floats:
        """[row] The setup after the operation before it, as the user gave it. A forbidden changeover is NaN."""
        given = self.of_operations("first_setups") * self.opens_queue
        for machine, rows in self.queues.items():
            own, shared = self.machines[machine].setups, self.stages[self.stage[rows[0]]].setups
            matrix: Any = shared if own is None else own
            if matrix is not None:
                given[rows[1:]] = matrix[self.job[rows[:-1]], self.job[rows[1:]]]
        return np.asarray(given)

    @cached_property
    def needed_setups(self) -> Array:
        """[row] The setup that it needs. A forbidden changeover has no time of its own, so there the plan's is used."""
        return np.where(np.isnan(self.given_setups), self.setup, self.exact(self.given_setups))

    @cached_property
    def begins(self) -> Array:
        """[row] When its setup begins. On a machine that is never down, that is the start less the needed setup."""
        return np.asarray(np.where(self.may_pause, self.setup_start, self.start - self.needed_setups))

    @cached_property
    def taken(self) -> Array:
        """[row] When the job must be there."""
        return np.where(self.in_stages("setup_ahead"), self.start, self.begins)

    @cached_property
    def releases(self) -> Array:
        """[job] Its release. If a fact shows that the job began earlier, it counts as released then."""
        releases = self.of_jobs("release")
        releases = releases.astype(np.result_type(releases, self.taken))
        np.minimum.at(releases, self.job[self.is_fact], np.maximum(self.taken[self.is_fact], 0))
        return releases

    @cached_property
    def completions(self) -> Array:
        """[job] The end of its last operation, or its release if it has none."""
        completions = self.releases.astype(np.result_type(self.releases, self.end))
        np.maximum.at(completions, self.job, self.end)
        return completions

    def planned(self, broken: Any) -> list[int]:
        """Return the rows where the mask `broken` is true, less the facts. Only planned work is held to the rules."""
        return where(broken & ~self.is_fact)

    def worked(self, begins: Array, ends: Array) -> Array:
        """[row] Its machine's working time between two times."""
        worked = ends - begins
        for machine, hours in self.hours.items():
            rows = self.queues[machine]
            worked[rows] = hours.worked_by(ends[rows]) - hours.worked_by(begins[rows])
        return np.asarray(worked)

    def in_stages(self, switch: str) -> Bools:
        """[row] Whether its stage has that switch on."""
        return np.asarray(np.array([getattr(stage, switch) for stage in self.stages])[self.stage])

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
        numbers = np.zeros(len(self.job))
        for machine, rows in self.queues.items():
            if (by_job := getattr(self.machines[machine], field)) is not None:
                numbers[rows] = by_job[self.job[rows]]
        return numbers

    def amount(self, count: Any) -> Fraction:
        """Convert a time from the ledger's unit to the user's."""
        return Fraction(int(count), self.scale)

    def span(self, count: Any) -> int | float:
        """A length of time, for a message."""
        return int(amount) if (amount := self.amount(count)).denominator == 1 else float(amount)

    def time(self, count: Any, ending: bool = False) -> object:
        """A point in time, for a message: a date if there is a calendar, before a break if `ending`."""
        if self.instance.calendar and abs(self.amount(count) * unit_length(self.instance)) < _CENTURY:
            moment = dates_of(self.instance, 1, self.amount(count), ending=ending).item()
            return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
        return self.span(count)

    def job_name(self, row: int) -> str:
        return self.instance.job_names[int(self.job[row])]

    def machine_name(self, row: int) -> str:
        stage, machine = self._names[self.machine[row]]
        return machine if machine == stage else f"{machine} ({stage})"

    def name(self, row: int) -> str:
        return f"{self.job_name(row)} on {self.machine_name(row)}"

    def placed(self, row: int) -> str:
        """Name an operation for a message that gives no other time. In a shop of format 2, add its start."""
        return f"{self.name(row)} at {self.time(self.start[row])}" if self._is_format_2 else self.name(row)

    @cached_property
    def _is_format_2(self) -> bool:
        return needs_format_2(self.instance)


def where(broken: Any) -> list[int]:
    return [int(row) for row in np.flatnonzero(broken)]


def _product(counts: Array, factor: int) -> Array:
    """Multiply without overflow: in 64 bits if that leaves room for sums, and otherwise in Python's integers."""
    is_small = (int(np.abs(counts).max(initial=0)) + 1) * factor < 2**60
    return np.asarray(counts.astype(np.int64 if is_small else object) * factor)
