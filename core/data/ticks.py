"""An instance as flat integer arrays: the only form that searches, bounds and the checker see."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from flowgap.core.arrays import Floats, Ints, frozen
from flowgap.core.data.parts import Job, Stage
from flowgap.core.data.quantities import MAX_DIGITS, common_unit, divisor, to_number, to_units
from flowgap.core.errors import InputError

INELIGIBLE = -1
"""The time of a job on a machine that it cannot use."""

UNDATED = 2**61
"""The due date of a job that has none."""


@dataclass(frozen=True, eq=False)
class Ticks:
    """Times as whole multiples of `tick` and weights of `weight_unit`. Machines are numbered across stages."""

    tick: Fraction
    weight_unit: Fraction
    times: Ints  # [job, machine]
    first_setups: Ints  # [job, machine]
    setups: tuple[Ints | None, ...]  # [stage][previous job, job]
    stage_of: Ints  # [machine]
    available: Ints  # [machine]
    release: Ints  # [job]
    due: Ints  # [job]
    weight: Ints  # [job]

    @classmethod
    def of(cls, jobs: Sequence[Job], stages: Sequence[Stage], finer: Fraction = Fraction(0)) -> "Ticks":
        """Convert validated parts, with the longest tick that divides all their times and `finer`."""
        machines = [machine for stage in stages for machine in stage.machines]
        no_setups = np.zeros(len(jobs))
        times = np.column_stack([_floats(machine.times) for machine in machines])
        first_setups = np.column_stack(
            [no_setups if m.first_setups is None else _floats(m.first_setups) for m in machines]
        )
        setups = [None if stage.setups is None else _floats(stage.setups) for stage in stages]
        available = _floats([machine.available for machine in machines])
        release = _floats([job.release for job in jobs])
        due = _floats([job.due for job in jobs])
        weight = _floats([job.weight for job in jobs])

        given = [times, first_setups, available, release, due, *(s for s in setups if s is not None)]
        tick, weight_unit = divisor(common_unit(given), finer), common_unit([weight])
        ticks = cls(
            tick=tick,
            weight_unit=weight_unit,
            times=to_units(times, tick, blank=INELIGIBLE),
            first_setups=to_units(first_setups, tick),
            setups=tuple(to_units(s, tick) if s is not None and s.any() else None for s in setups),
            stage_of=frozen(np.repeat(np.arange(len(stages)), [len(stage.machines) for stage in stages])),
            available=to_units(available, tick),
            release=to_units(release, tick),
            due=to_units(due, tick, blank=UNDATED),
            weight=to_units(weight, weight_unit),
        )
        if ticks.horizon * tick.numerator >= 10**MAX_DIGITS:
            raise InputError(
                f"All the work together, in steps of {to_number(tick)}, needs more than {MAX_DIGITS} digits. "
                "Round the data, or use a larger unit."
            )
        return ticks

    def machines_of(self, stage: int) -> range:
        return range(*np.searchsorted(self.stage_of, [stage, stage + 1]))

    def has_setups(self, stage: int) -> bool:
        return self.setups[stage] is not None or bool(self.first_setups[:, self.stage_of == stage].any())

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later: every operation in turn, at its slowest."""
        total = float(max(self.release.max(), self.available.max()))
        for stage, setups in enumerate(self.setups):
            here = self.stage_of == stage
            setup = self.first_setups[:, here].max(axis=1)
            if setups is not None:
                setup = np.maximum(setup, setups.max(axis=0))
            total += float((self.times[:, here].max(axis=1, initial=0) + setup).sum(dtype=np.float64))
        return int(total)


def _floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)
