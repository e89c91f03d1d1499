"""An instance as its tables give it, and its times in one unit."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.calendar import UNITS, Calendar, length_of, working_time
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import MAX_DECIMALS, MAX_DIGITS
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.sheets import spellings, titles
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.tables import Table

_SERIAL_ORIGIN = date(1899, 12, 30)


class Ledger:
    """Every time that the tables hold, each by a number of its own, since the unit is only known once all are read.

    Number 0 is an empty cell.
    """

    def __init__(self, context: Context, calendar: Calendar | None, unit: str | None) -> None:
        self.context, self.calendar, self.unit = context, calendar, context.unit or unit
        self._amounts: list[float] = [np.nan]
        self._lengths = [0]  # of each amount's own unit in microseconds; 0 for a bare number
        self._bare: InputError | None = None
        self._titled: set[str] = set()
        self._bare_kinds: set[str] = set()

    def enter(self, table: Table, column: int, kind: str = "time") -> list[int]:
        """A column of durations, "time" or "setup", or of "release" or "due" times, which may be dates."""
        unit, numbers = titles.unit(table.titles[column]), []
        self._titled.update([unit] if unit else [])
        for row, cell in enumerate(table.cells(column)):
            numbers.append(0 if spellings.is_blank(cell) else len(self._amounts))
            if numbers[-1]:
                amount, length = self._read(table, row, column, kind, unit)
                if (amount < 0 and kind != "due") or abs(amount) >= 10**MAX_DIGITS:
                    raise table.reader.fault(row, column, "is negative" if amount < 0 else "is too large")
                self._amounts.append(amount)
                self._lengths.append(length)
        return numbers

    def _read(self, table: Table, row: int, column: int, kind: str, unit: str | None) -> tuple[float, int]:
        cell, reader, calendar = table.grid.rows[row][column], table.reader, self.calendar
        moment = kind in ("release", "due")
        if type(cell) in (int, float) or (isinstance(cell, str) and spellings.numbers(cell)):
            amount = reader.number(row, column)
            may_be_date = moment and not unit and not self.context.exact
            if may_be_date and calendar and _is_date_as_number(amount, calendar):
                advice = "Write it as 2027-01-04, or put the unit in the title"
                raise reader.fault(row, column, f"looks like a date that has become a number. {advice}")
            if not unit and amount and kind not in self._bare_kinds:
                self._bare_kinds.add(kind)
                self._bare = self._bare or reader.fault(
                    row, column, "has no unit, but other times have one. Say --unit minutes or --unit hours"
                )
            return amount, length_of(unit, calendar) if unit else 0
        if (span := spellings.duration(cell)) is not None:
            if moment and calendar and not (isinstance(cell, str) and cell[-1].isalpha()):
                raise reader.fault(row, column, "can be a time of day or a span from the start. Write the date too")
            return span, 1
        if not moment:
            return reader.number(row, column), 0
        if not spellings.is_date(cell):
            raise reader.fault(row, column, "is not a number, nor a date such as 2027-01-04")
        day = reader.date(row, column)
        if not calendar:
            raise reader.fault(
                row, column, "is a date, so the plan needs a start. Say --start, such as '2027-01-04 06:00'"
            )
        whole_day = kind == "due" and not isinstance(day, datetime)  # it is due when that day ends
        worked = int(working_time(calendar).until(day + timedelta(days=whole_day)))
        return worked if kind == "due" else max(worked, 0), 1

    def settle(self) -> tuple[Floats, str | None]:
        """All the times, and their unit: the one asked for, or a finer one if that cannot hold them exactly."""
        amounts, lengths = np.array(self._amounts, dtype=float), np.array(self._lengths, dtype=float)
        unit = self.unit
        if not unit and len(self._titled) == 1 and "time" not in self._bare_kinds:
            (unit,) = self._titled
            for kind in sorted(self._bare_kinds):
                self.context.note(f"taken to be in {unit}", f"{kind} times with no unit")
        if not unit and self._bare and lengths.any():
            raise self._bare
        if not unit and self._bare and self.calendar:
            raise InputError("A plan in dates needs the unit of the times: say --unit minutes or --unit hours.")
        if lengths.any() or (self.calendar and not unit):
            spans = amounts * np.where(lengths > 0, lengths, length_of(unit or "minutes", self.calendar))
            choices = list(UNITS)[: list(UNITS).index(unit or "minutes") + 1][::-1]
            fine = next((each for each in choices if _is_exact(spans / length_of(each, self.calendar))), choices[0])
            if unit and fine != unit:
                self.context.note(f"counted in {fine}", f"some times are no exact decimals of {unit}")
            amounts, unit = spans / length_of(fine, self.calendar), fine
        if not _is_exact(amounts):
            self.context.note("rounded", f"some times, to {MAX_DECIMALS} decimals")
        return np.round(amounts, MAX_DECIMALS), unit


def _is_exact(amounts: Floats) -> bool:
    return bool(np.allclose(amounts, np.round(amounts, MAX_DECIMALS), rtol=1e-14, atol=1e-10, equal_nan=True))


def _is_date_as_number(amount: float, calendar: Calendar) -> bool:
    """A spreadsheet's count of days, digits such as 20270104, or seconds since 1970, near the start."""
    start = calendar.start
    forms = (
        ((start.date() - _SERIAL_ORIGIN).days, 400),
        (start.year * 10**4, 3 * 10**4),
        ((start.year - 1970) * 3.156e7, 1e8),
    )
    return any(abs(amount - centre) < reach for centre, reach in forms) or abs(amount / 1000 - forms[2][0]) < 1e8


@dataclass
class Order:
    """A job. Its times are numbers in the ledger, as are all those below."""

    release: int = 0
    due: int = 0
    weight: float = 1
    family: str = ""
    notes: dict[str, str] = field(default_factory=dict)


@dataclass
class Unit:
    """A machine."""

    times: dict[str, int] = field(default_factory=dict)
    first_setups: dict[str, int] = field(default_factory=dict)
    available: int = 0


class Changeover(NamedTuple):
    """From each of some jobs to each of others, by their indices."""

    sources: list[int]
    targets: list[int]
    time: int


@dataclass
class Draft:
    ledger: Ledger
    jobs: dict[str, Order] = field(default_factory=dict)
    stages: dict[str, dict[str, Unit]] = field(default_factory=dict)
    changeovers: dict[str, list[Changeover]] = field(default_factory=dict)

    def instance(self, name: str, source: str) -> Instance:
        values, unit = self.ledger.settle()
        known = np.nan_to_num(values)
        limits.require_size(
            source, len(self.jobs), [len(machines) for machines in self.stages.values()], len(self.changeovers)
        )

        def by_job(numbers: dict[str, int], source: Floats) -> Floats:
            return source[[numbers.get(job, 0) for job in self.jobs]]

        def stage(name: str, units: dict[str, Unit]) -> Stage:
            machines = [
                Machine(
                    by_job(each.times, values),
                    name=label,
                    available=known[each.available],
                    first_setups=by_job(each.first_setups, known) if each.first_setups else None,
                )
                for label, each in units.items()
            ]
            return Stage(
                machines,
                name=name,
                setups=_matrix(self.changeovers[name], known, len(self.jobs)) if name in self.changeovers else None,
            )

        jobs = [
            Job(name=label, release=known[job.release], due=values[job.due], weight=job.weight, notes=job.notes)
            for label, job in self.jobs.items()
        ]
        try:
            return Instance(jobs, [stage(*each) for each in self.stages.items()], name, unit, self.ledger.calendar)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None


def _matrix(changeovers: Iterable[Changeover], values: Floats, jobs: int) -> Floats:
    matrix = np.zeros((jobs, jobs))
    for sources, targets, time in changeovers:
        cells = (sources[0], targets[0]) if len(sources) == len(targets) == 1 else np.ix_(sources, targets)
        matrix[cells] = values[time]
    return matrix
