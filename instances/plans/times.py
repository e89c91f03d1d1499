"""A column of a plan's times, held exactly, from numbers or from dates."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Floats, Ints
from flowgap.core.data.calendar import SECOND
from flowgap.core.data.quantities import MAX_DECIMALS, MAX_DIGITS, common_unit, divisor, parse, to_units
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, ticks_of, unit_length

KEYS = ("setup", "start", "end", "setup_start", "leave")
"""The columns, in their order."""

REQUIRED = ("start", "end")

UNSTATED = -(2**62)
"""A time that the plan leaves out."""

_SNAP = 1000
"""A date within so many microseconds of a tick counts as that tick. A spreadsheet keeps it no more exactly."""

_ROUNDING = 0.51 * 10.0**-MAX_DECIMALS


class Times(NamedTuple):
    """Whole multiples of a step, which is in the instance's unit."""

    counts: Ints
    step: Fraction

    @classmethod
    def of_numbers(
        cls,
        instance: Instance,
        numbers: Floats,
        place: Callable[[int], str],
        scale: Fraction = Fraction(1),
        *,
        rounding: bool = False,
    ) -> "Times":
        """Convert numbers whose unit is `scale` times the instance's. NaN stands for a time that is left out.

        Decimals cannot hold a time such as a third of an hour. So a number that is a rounded tick stands for that tick,
        and one with too many decimals may stand for a whole second. Any other with too many is refused, or rounded if
        `rounding`.
        """
        tick, rounded = ticks_of(instance).tick, np.round(numbers, MAX_DECIMALS)
        found = cls._near(numbers, tick, scale, min(_ROUNDING, float(tick / scale) / 4))
        if not (is_open := ~found.stated & ~np.isnan(numbers)).any():
            return found
        if instance.unit:
            fine = divisor(tick, Fraction(SECOND, unit_length(instance)))
            found = found.filled(cls._near(np.where(is_open & (rounded != numbers), numbers, np.nan), fine, scale, 0))
        rest = np.where(found.stated, np.nan, rounded if rounding else numbers)
        step = common_unit([rest := parse(rest, place, signed=True, blanks=True)])
        return found.filled(cls(to_units(rest, step, blank=UNSTATED), step * scale))

    @classmethod
    def _near(cls, numbers: Floats, step: Fraction, scale: Fraction, slack: float) -> "Times":
        """Convert the numbers that are multiples of `step`, within `slack` and float error. The rest are UNSTATED."""
        length = float(step / scale)
        numbers = np.where(np.abs(numbers) < 10.0**MAX_DIGITS * min(length, 1), numbers, np.nan)
        counts = np.rint(numbers / length)
        is_near = np.abs(numbers - counts * length) <= slack + 4 * np.spacing(np.abs(numbers))
        return cls(np.where(is_near, counts, UNSTATED).astype(np.int64), step)

    @classmethod
    def of_spans(cls, instance: Instance, spans: Ints, stated: Bools) -> "Times":
        """Convert microseconds: to the instance's ticks where they are that close, and otherwise to whole seconds."""
        tick, spans = ticks_of(instance).tick * unit_length(instance), spans * stated
        nearest = np.rint(spans / float(tick)).astype(np.int64)
        on_grid = np.abs(spans - nearest * float(tick)) <= _SNAP
        step = tick if on_grid.all() else divisor(tick, Fraction(SECOND))
        counts = np.where(
            on_grid, nearest * int(tick / step), np.rint(spans / SECOND).astype(np.int64) * int(SECOND / step)
        )
        return cls(np.where(stated, counts, UNSTATED), step / unit_length(instance))

    @property
    def stated(self) -> Bools:
        return np.asarray(self.counts != UNSTATED)

    def filled(self, other: "Times") -> "Times":
        """Return these times, with the `other`'s wherever these are left out."""
        step, (own, others) = on_one_grid([self, other])
        return Times(np.where(self.stated, own, others), step)

    def reduced(self) -> "Times":
        factor = int(np.gcd.reduce(self.counts[self.stated], initial=0))
        return Times(np.where(self.stated, self.counts // max(factor, 1), UNSTATED), self.step * factor)

    def in_ticks(self, tick: Fraction) -> Ints:
        counts, step = self.reduced()
        if int(np.abs(counts[self.stated]).max(initial=0)) * (factor := int(step / tick)) >= 10**MAX_DIGITS:
            raise InputError(f"The plan's times need more than {MAX_DIGITS} digits.")
        return np.where(self.stated, counts * factor, UNSTATED)


def common_step(columns: Sequence[Times]) -> Fraction:
    """Return the longest span of which every time is a whole multiple, or 0 if all the times are 0."""
    return reduce(divisor, (each.reduced().step for each in columns))


def on_one_grid(columns: Sequence[Times]) -> tuple[Fraction, list[Ints]]:
    step = common_step(columns) or Fraction(1)
    return step, [each.in_ticks(step) for each in columns]
