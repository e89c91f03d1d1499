"""An instance as flat integer arrays: the only form that searches and bounds see."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Floats, Ints, frozen
from flowgap.core.data.copies import Parts
from flowgap.core.data.quantities import common_unit, divisor, to_units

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
    def of(cls, parts: Parts, finer: Fraction = Fraction(0)) -> "Ticks":
        """Convert validated parts, with the longest tick that divides all their times and `finer`."""
        jobs, stages = parts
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

        given = (values for quantity, values in parts.numbers() if quantity.is_time and values is not None)
        tick, weight_unit = divisor(common_unit(given), finer), common_unit([weight])
        return cls(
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

    @property
    def first_machines(self) -> Ints:
        """[stage]"""
        return np.flatnonzero(np.diff(self.stage_of, prepend=-1))

    def machines_of(self, stage: int) -> range:
        return range(*np.searchsorted(self.stage_of, [stage, stage + 1]))

    def has_setups(self, stage: int) -> bool:
        return self.setups[stage] is not None or bool(self.first_setups[:, self.stage_of == stage].any())


def _floats(values: object) -> Floats:
    return np.asarray(values, dtype=np.float64)
