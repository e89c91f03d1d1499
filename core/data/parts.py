"""The parts of an instance, in the user's own time unit. `Instance` validates them."""

from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.fields import holds
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits

Setups = Sequence[Sequence[float | None]] | Array | FamilySetups
Wait = float | Sequence[float | None] | Array


@dataclass(frozen=True)
class Job:
    """A piece of work, such as an order or a batch, that passes through the stages in order.

    Times are numbers in the instance's unit, counted from the start of the plan. The job's processing times belong to
    each `Machine`. The values are checked when the job is given to an `Instance`.

    Attributes:
        name: The job's name. Unnamed jobs become J1, J2 and so on.
        release: The earliest time at which the job may begin.
        due: The time after which the job counts as late. With None it is never late.
        weight: How many times the job counts in the terms "flowtime" and "tardiness".
        notes: Text by column title, such as `{"Customer": "Mill"}`. It is only copied into the plan's tables.
        deadline: The time by which the job must be complete, or None. Unlike a due date, it may not be missed.
        after: The names of the jobs that must be complete before this one may begin.
    """

    name: str | None = None
    release: float = field(default=0, metadata=holds("release", is_moment=True))
    due: float | None = field(
        default=None, metadata=holds("due date", is_moment=True, is_end=True, may_be_blank=True, may_be_negative=True)
    )
    weight: float = field(default=1, metadata=holds("weight", is_time=False))
    notes: Mapping[str, str] = field(default_factory=dict, hash=False)
    deadline: float | None = field(
        default=None, metadata=holds("deadline", is_moment=True, is_end=True, may_be_blank=True, may_be_negative=True)
    )
    after: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Machine:
    """A machine of a stage, which works on one job at a time.

    Times are numbers in the instance's unit, and lists follow the order of the instance's jobs. The values are checked
    when the machine's stage is given to an `Instance`.

    Attributes:
        times: Each job's processing time, or None if the job cannot use this machine. A job that can use no machine
            of a stage skips that stage.
        name: The machine's name. By default it is the stage's name, with .1, .2 and so on if the stage has several.
        available: The time from which the machine is free.
        first_setups: For each job, the setup time if it is the machine's first job. By default there is none.
        setups: The machine's own changeover times, in the form of `Stage.setups`. They replace those of the stage.
        down: The periods in which the machine does no work, as `[from, to]` pairs of numbers or dates. Work pauses
            during them and then goes on.
        calendar: The machine's own working hours: a dict with any of "shifts", "workdays" and "holidays", written as
            in `Calendar`. What it leaves out comes from the instance's calendar.
    """

    times: Sequence[float | None] | Array = field(metadata=holds("time", axes=1, may_be_blank=True))
    name: str | None = None
    available: float = field(default=0, metadata=holds("availability", is_moment=True))
    first_setups: Sequence[float] | Array | None = field(default=None, metadata=holds("first setup", axes=1))
    setups: Setups | None = field(default=None, metadata=holds("setup", axes=2, may_be_blank=True))
    down: Sequence[Sequence[Any]] | Array | None = field(
        default=None, metadata=holds("down period", is_moment=True, is_periods=True)
    )
    calendar: Mapping[str, Any] | None = None


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of the work, done by one machine or by any one of several.

    The values are checked when the stage is given to an `Instance`. `identical` and `from_speeds` are short ways to
    build a stage with several machines.

    Attributes:
        machines: The stage's `Machine` objects.
        name: The stage's name. Unnamed stages become M1, M2 and so on.
        setups: The changeover times, as a matrix or as `FamilySetups`. `setups[a][b]` is the time that a machine
            needs between job a and job b. An entry of None forbids b to follow a directly.
        setup_ahead: If true, a machine may be set up before its job arrives.
        min_wait: The least time from a job's end here until a machine of its next stage takes it. It is one number,
            or a list with a number or None for each job.
        max_wait: The longest time allowed for that wait, in the same form. None means no limit.
        buffer: How many jobs may wait between this stage and their next one. A job that finds no room blocks its
            machine. With 0 there is never room, and None means no limit.
        unbroken: If true, processing may not pause for a break or a down period.
        no_idle: If true, the machine works without a gap from its first job to its last. This rule is for
            permutation shops only.
    """

    machines: Sequence[Machine]
    name: str | None = None
    setups: Setups | None = field(default=None, metadata=holds("setup", axes=2, may_be_blank=True))
    setup_ahead: bool = False
    min_wait: Wait | None = field(
        default=None, metadata=holds("least wait", axes=1, may_be_shared=True, may_be_blank=True)
    )
    max_wait: Wait | None = field(
        default=None, metadata=holds("longest wait", axes=1, may_be_shared=True, may_be_blank=True)
    )
    buffer: int | None = field(default=None, metadata=holds("buffer", is_time=False, is_count=True))
    unbroken: bool = False
    no_idle: bool = False

    @classmethod
    def identical(
        cls, times: Any, machines: int, *, name: str | None = None, setups: Any = None, **rules: Any
    ) -> "Stage":
        """Build a stage whose machines are all alike.

        Args:
            times: Each job's processing time on any of the machines, or None if the job skips the stage.
            machines: The number of machines.
            name: The stage's name.
            setups: The changeover times, as in `Stage`.
            **rules: Other fields of `Stage`: `setup_ahead`, `min_wait`, `max_wait`, `buffer`, `unbroken` and `no_idle`.

        Returns:
            The `Stage`.

        Raises:
            InputError: `machines` is not a whole number from 1 to 10,000.

        Example:
            >>> import flowgap
            >>> len(flowgap.Stage.identical([10, 20, 15], machines=2, name="Dry").machines)
            2
        """
        count = limits.whole("number of machines", machines, 1, limits.MACHINES)
        return cls([Machine(times)] * count, name, setups, **rules)

    @classmethod
    def from_speeds(
        cls,
        standard_times: Any,
        speeds: Any,
        *,
        name: str | None = None,
        setups: Any = None,
        first_setups: Any = None,
        available: Any = None,
        decimals: int = MAX_DECIMALS,
        **rules: Any,
    ) -> "Stage":
        """Build a stage whose machines differ in speed. A job takes its standard time divided by the speed.

        Args:
            standard_times: Each job's processing time at a speed of 1.
            speeds: An entry for each machine. It is one speed above 0, or a list with a speed for each job, in which
                None means that the job cannot use the machine.
            name: The stage's name.
            setups: The changeover times, as in `Stage`.
            first_setups: For each machine, the list of each job's setup time if it is that machine's first job.
            available: For each machine, the time from which it is free. The default is 0.
            decimals: The number of decimals to which times are rounded, from 0 to 6. Fewer make proofs easier.
            **rules: Other fields of `Stage`: `setup_ahead`, `min_wait`, `max_wait`, `buffer`, `unbroken` and `no_idle`.

        Returns:
            The `Stage`.

        Raises:
            InputError: A list has the wrong length, a speed is not above 0, or a time would be rounded to 0.

        Example:
            >>> import flowgap
            >>> dye = flowgap.Stage.from_speeds([30, 42], speeds=[1, [1.5, None]])
            >>> [machine.times for machine in dye.machines]
            [[30.0, 42.0], [20.0, None]]
        """
        stage = "the stage" if name is None else f"stage {name!r}"
        decimals = limits.whole("number of decimals", decimals, 0, MAX_DECIMALS)
        standard = _numbers(standard_times, f"The standard times of {stage}")
        count = len(speeds) if isinstance(speeds, Sized) else 0
        for label, values in (("speeds", speeds), ("first_setups", first_setups), ("available", available)):
            if (values is not None or label == "speeds") and not (
                isinstance(values, Sized) and 0 < len(values) == count
            ):
                raise InputError(f"'{label}' of {stage} must be a list with an entry for each machine.")
        machines = []
        for i, given in enumerate(speeds):
            place = f"The speeds of machine {i + 1} of {stage}"
            speed = _numbers(given if isinstance(given, Sized) else [given] * len(standard), place)
            if len(speed) != len(standard) or (speed <= 0).any():
                raise InputError(f"{place} must be one positive number, or one for each of {len(standard)} jobs.")
            rounded = np.round(standard / speed, decimals)
            if (lost := np.flatnonzero((rounded == 0) & (standard > 0))).size:
                raise InputError(
                    f"{place} give job {lost[0] + 1} a time that is 0 when rounded to {decimals} decimals."
                )
            times = [None if np.isnan(time) else time for time in rounded.tolist()]
            firsts = None if first_setups is None else first_setups[i]
            machines.append(Machine(times, available=0 if available is None else available[i], first_setups=firsts))
        return cls(machines, name, setups, **rules)


def _numbers(values: Any, place: str) -> Array:
    with suppress(TypeError, ValueError):
        if (numbers := np.array(values, dtype=np.float64)).ndim == 1:
            return numbers
    raise InputError(f"{place} must be a list of numbers.")
