"""The *draft*: an instance as far as its tables have been read.

Its times are not amounts but *numbers*, which are indices into the ledger (ledger.py). Number 0 means "not given".
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.clocks import ELAPSED, reason_for_elapsed, running_hours
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.sheets.changeovers import Changeover, Changeovers
from flowgap.instances.sheets.chosen_columns import named
from flowgap.instances.sheets.context import listed
from flowgap.instances.sheets.ledger import Ledger
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words.measures import Measure, measure
from flowgap.instances.sheets.words.titles import WAITS, stems

Place = tuple[str, str]
"""A stage, and one of its machines or "" for them all."""


class JobTable(NamedTuple):
    """A table that says something of the jobs."""

    table: Table
    names: Sequence[str]  # each row's job
    carried: Sequence[int]  # the columns that became notes


class JobColumn(NamedTuple):
    """One column of such a table."""

    table: Table
    names: Sequence[str]  # each row's job
    column: int

    @property
    def title(self) -> str:
        return self.table.titles[self.column]


class Speed(NamedTuple):
    """The cell with a machine's rate, its time per piece, or its speed against the standard."""

    table: Table
    row: int
    column: int

    @property
    def measure(self) -> Measure:
        return measure(self.table.titles[self.column])


@dataclass
class Order:
    """A job in the draft. Its dates are numbers in the ledger."""

    release: int = 0
    materials: list[int] = field(default_factory=list)  # further releases, of which the last counts
    due: int = 0
    deadline: int = 0
    weight: float = 1
    family: str = ""
    after: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)


@dataclass
class Unit:
    """A machine in the draft. Its times are numbers in the ledger, by the name of the job."""

    times: dict[str, int] = field(default_factory=dict)
    first_setups: dict[str, int] = field(default_factory=dict)
    available: int = 0
    down: list[tuple[int, int]] = field(default_factory=list)
    calendar: Mapping[str, Any] | None = None
    speed: Speed | None = None
    by_speed: list[str] = field(default_factory=list)  # the jobs whose times follow from their quantities
    kind: str = ""  # its row's name, where a row counts several machines
    shares_times: bool = False  # they were given for its stage, not for itself

    def names(self, stage: str, own: str) -> list[str]:
        """List the names that refer to it. "Oven.2", one of a row of machines, also goes by "Oven 2" and "Oven"."""
        return [own, f"{stage}: {own}", *([self.kind, " ".join(own.rsplit(".", 1))] if self.kind else [])]

    @property
    def has_rate(self) -> bool:
        return self.speed is not None and self.speed.measure.needs_quantity


@dataclass
class Draft:
    ledger: Ledger
    clock: str | None = None
    jobs: dict[str, Order] = field(default_factory=dict)
    stages: dict[str, dict[str, Unit]] = field(default_factory=dict)
    rules: dict[str, dict[str, Any]] = field(default_factory=dict)  # by stage: fields of a Stage
    waits: dict[tuple[str, str], dict[str, int]] = field(default_factory=dict)  # by stage and field, then by job
    families: dict[Place, dict[str, str]] = field(default_factory=dict)  # where they are not the jobs' usual ones
    changeovers: dict[Place, list[Changeover]] = field(default_factory=dict)
    job_tables: list[JobTable] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # the titles of notes from which times or rules were worked out
    advice: dict[str, str] = field(default_factory=dict)  # by the title of another note: how it could be used
    pending: list[Callable[[], None]] = field(default_factory=list)  # what can be read once the stages are known

    @property
    def has_rates(self) -> bool:
        return any(unit.has_rate for units in self.stages.values() for unit in units.values())

    def carried_columns(self) -> list[JobColumn]:
        """The notes that may state a rule: not those that the user left out, or that flowgap wrote as notes."""
        return [
            JobColumn(table, names, column)
            for table, names, carried in self.job_tables
            if not table.context.exact
            for column in sorted({*carried} - {*named(table, "ignore")})
        ]

    def unused_columns(self) -> list[JobColumn]:
        return [each for each in self.carried_columns() if each.title not in self.used]

    def stage_like(self, text: str) -> str | None:
        """The one stage that has these words, in any form, in its name or else in a machine's."""
        wanted = stems(text)
        for found in (
            [stage for stage in self.stages if wanted == stems(stage)],
            [stage for stage in self.stages if wanted <= stems(stage)],
            [stage for stage, units in self.stages.items() if any(wanted <= stems(name) for name in units)],
        ):
            if wanted and found:
                return found[0] if len(found) == 1 else None
        return None

    def places(self, name: str) -> list[Place]:
        """The stage with this name, or else the machines. "Stage: machine" names one of several that are alike."""
        for spelled in (str, str.casefold):
            found = [(stage, "") for stage in self.stages if spelled(stage) == spelled(name)] or [
                (stage, machine)
                for stage, units in self.stages.items()
                for machine, unit in units.items()
                if spelled(name) in map(spelled, unit.names(stage, machine))
            ]
            if found:
                return found
        return []

    def units(self, place: Place) -> list[Unit]:
        stage, machine = place
        return [self.stages[stage][machine]] if machine else list(self.stages[stage].values())

    def require_times(self) -> None:
        """Refuse a job that has no time at any stage, unless flowgap wrote the file."""
        timed = {job for units in self.stages.values() for unit in units.values() for job, n in unit.times.items() if n}
        if (idle := [job for job in self.jobs if job not in timed]) and not self.ledger.context.exact:
            table, names, _ = next(each for each in reversed(self.job_tables) if idle[0] in each.names)
            raise InputError(
                f"{table.grid.place(names.index(idle[0]))}: no time is given for {'job' + 's' * (len(idle) > 1)} "
                f"{listed(list(map(repr, idle)))}. Give each job its times, or delete its rows."
            )

    def instance(self, name: str, source: str) -> Instance:
        """Build the instance. Its dates go straight onto the elapsed clock if the file or the options call for that."""
        context, calendar, setups = self.ledger.context, self.ledger.calendar, self._setups()
        counts, matrices = list(map(len, self.stages.values())), sum(each.size for each in setups.values())
        limits.require_size(source, len(self.jobs), counts, matrices // max(len(self.jobs), 1) ** 2)
        is_elapsed = self.clock == ELAPSED or bool(reason_for_elapsed(self._stages(np.array(self.ledger.amounts))))
        context.moved_to_elapsed = context.needs_elapsed and not is_elapsed
        own, final = (running_hours(calendar, each) for each in (is_elapsed, is_elapsed or context.needs_elapsed))
        if own != final:
            context.note_new_clock(ELAPSED)
        values, unit = self.ledger.settle(own, final)

        def with_setups(part: Any, place: Place) -> Any:
            return replace(part, setups=setups[place].setups(values)) if place in setups else part

        stages = [
            replace(
                with_setups(stage, (key, "")), machines=[with_setups(m, (key, str(m.name))) for m in stage.machines]
            )
            for key, stage in zip(self.stages, self._stages(values), strict=True)
        ]
        known = np.nan_to_num(values)
        releases = [max(known[number] for number in (job.release, *job.materials)) for job in self.jobs.values()]
        jobs = [
            Job(label, release, values[job.due], job.weight, job.notes, values[job.deadline], job.after)
            for (label, job), release in zip(self.jobs.items(), releases, strict=True)
        ]
        must_force = (is_elapsed or context.needs_elapsed) and not reason_for_elapsed(stages)
        try:
            return Instance(jobs, stages, name, unit, calendar, ELAPSED if must_force else self.clock)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    def _setups(self) -> dict[Place, Changeovers]:
        """Collect each place's changeovers. A machine with families of its own takes none from its stage."""
        jobs, found = list(self.jobs), {}
        for (stage, machine), own in self.changeovers.items():
            shares = machine and (stage, machine) not in self.families
            found[stage, machine] = Changeovers(jobs, own, self.changeovers.get((stage, ""), []) if shares else [])
        return found

    def _stages(self, values: Floats) -> list[Stage]:
        """Build the stages from the ledger's `values`, with everything but their changeovers."""
        known = np.nan_to_num(values)

        def by_job(numbers: dict[str, int], source: Floats, usual: int = 0) -> Floats:
            return source[[numbers.get(job) or usual for job in self.jobs]]

        def machine(name: str, unit: Unit) -> Machine:
            firsts = by_job(unit.first_setups, known) if unit.first_setups else None
            down = [period for period in values[np.array(unit.down, dtype=int)].tolist() if period[0] != period[1]]
            times = by_job(unit.times, values)
            return Machine(times, name, known[unit.available], firsts, down=down or None, calendar=unit.calendar)

        def stage(name: str, units: dict[str, Unit]) -> Stage:
            rules = dict(self.rules.get(name, {}))
            for key in WAITS:
                usual, own = rules.pop(key, 0), self.waits.get((name, key))
                rules[key] = by_job(own, values, usual) if own else values[usual] if usual else None
            return Stage([machine(*each) for each in units.items()], name, **rules)

        return [stage(*each) for each in self.stages.items()]
