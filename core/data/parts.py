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
    """A job, which can start at `release`, is tardy after `due` (never, if None) and counts `weight` times.

    It must be complete by its `deadline`, and is not taken until the jobs named in `after` are complete.
    `notes`, such as its customer, are only carried along into the plan's tables.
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
    """A machine, free from `available`.

    `times[j]` is job j's processing time, or None if the job cannot use this machine.
    `first_setups[j]` is the setup when j is the machine's first job. `setups` take the place of the stage's.

    `down` lists [from, to] periods with no work, as numbers or dates. Work pauses over them. `calendar` is a dict with
    any of "shifts", "workdays" and "holidays", as in `Calendar`; what it leaves out is the shop's.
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
    """One or more parallel machines. `setups[a][b]` is the changeover from job a to job b on any of them.

    A changeover of None is forbidden. With `setup_ahead`, a setup may run before its job arrives.

    `min_wait` and `max_wait` limit the time from a job's end here until it is next taken. Each is one number, or one
    for each job with None for no limit. `buffer` is how many jobs may have left the stage and not yet been taken;
    with 0, a job blocks its machine. Processing in an `unbroken` stage may not pause. With `no_idle`, the machine of
    a permutation shop works without a gap from its first operation to its last.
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
        """A stage whose `machines` machines all take the same `times`. `rules` are any other fields of a stage."""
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
        """A stage in which job j takes standard_times[j] / speed, rounded to `decimals`. Fewer make proofs easier.

        `speeds`, `first_setups` and `available` have an entry for each machine. A machine's speed is one number, or
        one for each job, with None where the job cannot use it. `rules` are any other fields of a stage.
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
                raise InputError(f"{place} give job {lost[0] + 1} a time that is 0 to {decimals} decimals.")
            times = [None if np.isnan(time) else time for time in rounded.tolist()]
            firsts = None if first_setups is None else first_setups[i]
            machines.append(Machine(times, available=0 if available is None else available[i], first_setups=firsts))
        return cls(machines, name, setups, **rules)


def _numbers(values: Any, place: str) -> Array:
    with suppress(TypeError, ValueError):
        if (numbers := np.array(values, dtype=np.float64)).ndim == 1:
            return numbers
    raise InputError(f"{place} must be a list of numbers.")
