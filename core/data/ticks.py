"""An instance as flat integer arrays, which is the only form that searches and bounds see.

Times are counted in *ticks*. A tick is chosen for each instance so that all its times are whole numbers of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Floats, Ints, frozen
from flowgap.core.data.calendar import Calendar, working_time
from flowgap.core.data.changeovers import Changeovers, least_of
from flowgap.core.data.copies import Parts
from flowgap.core.data.downtime import Downtime
from flowgap.core.data.operations import Operations
from flowgap.core.data.past import Past
from flowgap.core.data.quantities import common_unit, divisor, to_units

INELIGIBLE = -1
"""The time of a job on a machine that it cannot use."""

UNDATED = 2**61
"""The due date or the deadline of a job that has none."""

UNLIMITED = 2**61
"""A longest wait, or a buffer, that limits nothing."""


class Frozen(NamedTuple):
    """What a replan may not change. No other setup or processing begins before `now`.

    A frozen operation keeps its `leave` only if that is before `now`, or if its job's next operation is frozen too.
    """

    operations: Operations  # of each job, some first ones; on each machine, the first ones in their order
    now: int
    front: Ints  # except in a hybrid shop, the sequence begins with these jobs. All with a frozen operation are there
    unbuffered: frozenset[tuple[int, int]] = frozenset()  # (job, machine) that keep their `leave`, and need no buffer
    restarted: frozenset[int] = frozenset()  # machines that may not idle, and yet may rest after their frozen work


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times as whole multiples of `tick` and weights of `weight_unit`. Machines are numbered across stages."""

    tick: Fraction
    weight_unit: Fraction
    times: Ints  # [job, machine]
    first_setups: Ints  # [job, machine]
    changeovers: tuple[Changeovers | None, ...]  # [machine]
    setups: tuple[Changeovers | None, ...]  # [stage] its machines' changeovers; the least, if they have their own
    stage_of: Ints  # [machine]
    available: Ints  # [machine]
    downtime: tuple[Downtime | None, ...]  # [machine]
    release: Ints  # [job]
    due: Ints  # [job]
    deadline: Ints  # [job]
    weight: Ints  # [job]
    after: Ints  # [pair, (the job that must be complete, the job that waits for it)]
    min_wait: Ints  # [stage, job]; 0 unless the job visits the stage and goes on to another
    max_wait: Ints  # [stage, job]; UNLIMITED unless it does
    buffer: Ints  # [stage]; UNLIMITED if it holds all the jobs that go on from there
    setup_ahead: Bools  # [stage]
    unbroken: Bools  # [stage]
    no_idle: Bools  # [stage]
    frozen: Frozen | None = None
    past: Past | None = None

    @classmethod
    def of(
        cls, parts: Parts, finer: Fraction = Fraction(0), hours: Sequence[Calendar] | None = None, unit_length: int = 1
    ) -> "Ticks":
        """Convert validated parts, with the longest tick that divides all their times and `finer`.

        `hours` are the machines' calendars, if their breaks take time. The user's unit is `unit_length` microseconds.
        """
        jobs, stages = parts
        machines = [machine for stage in stages for machine in stage.machines]
        stage_of = frozen(np.repeat(np.arange(len(stages)), [len(stage.machines) for stage in stages]))
        tick, weight = _tick(parts, finer, hours or (), unit_length), _floats([job.weight for job in jobs])
        times = to_units(np.column_stack([_floats(each.times) for each in machines]), tick, blank=INELIGIBLE)
        firsts = [np.zeros(len(jobs)) if each.first_setups is None else _floats(each.first_setups) for each in machines]
        common = [Changeovers.of(stage.setups, tick) for stage in stages]
        changeovers = [
            [shared if each.setups is None else Changeovers.of(each.setups, tick) for each in stage.machines]
            for stage, shared in zip(stages, common, strict=True)
        ]
        goes_on, places = _goes_on(_visits(times, stage_of)), {job.name: j for j, job in enumerate(jobs)}
        after = [(places[name], j) for j, job in enumerate(jobs) for name in job.after]
        buffer = np.array([UNLIMITED if stage.buffer is None else stage.buffer for stage in stages])

        calendars: Sequence[Calendar | None] = hours or [None for _ in machines]

        def waits(field: str, blank: int) -> Ints:
            if all(getattr(stage, field) is None for stage in stages):
                return np.broadcast_to(np.int64(blank), goes_on.shape)
            given = np.array([np.broadcast_to(_floats(getattr(stage, field)), len(jobs)) for stage in stages])
            return to_units(np.where(goes_on, given, np.nan), tick, blank)

        return cls(
            tick=tick,
            weight_unit=common_unit([weight]),
            times=times,
            first_setups=to_units(np.column_stack(firsts), tick),
            changeovers=tuple(each for of_stage in changeovers for each in of_stage),
            setups=tuple(map(least_of, changeovers)),
            stage_of=stage_of,
            available=to_units(_floats([machine.available for machine in machines]), tick),
            downtime=tuple(
                None
                if each.down is None and calendar is None
                else Downtime.of(_floats([] if each.down is None else each.down), calendar, tick, unit_length)
                for each, calendar in zip(machines, calendars, strict=True)
            ),
            release=to_units(_floats([job.release for job in jobs]), tick),
            due=to_units(_floats([job.due for job in jobs]), tick, blank=UNDATED),
            deadline=to_units(_floats([job.deadline for job in jobs]), tick, blank=UNDATED),
            weight=to_units(weight, common_unit([weight])),
            after=frozen(np.array(after, dtype=np.int64).reshape(-1, 2)),
            min_wait=waits("min_wait", 0),
            max_wait=waits("max_wait", UNLIMITED),
            buffer=frozen(np.where(buffer < goes_on.sum(axis=1), buffer, UNLIMITED)),
            setup_ahead=frozen(np.array([stage.setup_ahead for stage in stages])),
            unbroken=frozen(np.array([stage.unbroken for stage in stages])),
            no_idle=frozen(np.array([stage.no_idle for stage in stages])),
        )

    @property
    def first_machines(self) -> Ints:
        """[stage] The index of its first machine."""
        return np.flatnonzero(np.diff(self.stage_of, prepend=-1))

    @cached_property
    def visits(self) -> Bools:
        """[stage, job] Whether the job has an operation at the stage."""
        return frozen(_visits(self.times, self.stage_of))

    @cached_property
    def lags(self) -> Ints:
        """[stage, job] The least wait before the job is taken here, which the last stage that it visited sets."""
        lags, pending = np.zeros(self.visits.shape, dtype=np.int64), np.zeros_like(self.release)
        for stage, visits in enumerate(self.visits):
            lags[stage], pending = pending * visits, np.where(visits, self.min_wait[stage], pending)
        return frozen(lags)

    def machines_of(self, stage: int) -> range:
        return range(*np.searchsorted(self.stage_of, [stage, stage + 1]))

    def has_setups(self, stage: int) -> bool:
        machines = self.machines_of(stage)
        return any(self.changeovers[each] for each in machines) or bool(self.first_setups[:, machines].any())


def _tick(parts: Parts, finer: Fraction, hours: Sequence[Calendar], unit_length: int) -> Fraction:
    numbers = [(quantity, values) for quantity, values in parts.numbers() if quantity.is_time and values is not None]
    grains = [Fraction(working_time(each).grain, unit_length) for each in set(hours) if each != Calendar(each.start)]
    tick = reduce(divisor, [finer, *grains], common_unit(values for _, values in numbers))
    # An operation that must not end before a down period has to pause, with one tick of work left. A coarse tick
    # would make that rest longer than any plan in whole numbers needs it to be.
    can_pause = grains or any(quantity.is_periods for quantity, _ in numbers)
    return Fraction(1, tick.denominator) if can_pause else tick


def _visits(times: Ints, stage_of: Ints) -> Bools:
    firsts = np.flatnonzero(np.diff(stage_of, prepend=-1))
    return np.asarray(np.logical_or.reduceat(times != INELIGIBLE, firsts, axis=1).T)


def _goes_on(visits: Bools) -> Bools:
    """[stage, job] Whether the job visits the stage and then another."""
    return np.asarray(visits & (np.cumsum(visits, axis=0) < visits.sum(axis=0)))


def _floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)
