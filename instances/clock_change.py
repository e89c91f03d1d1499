"""Times that pass from one clock or unit to another. A moment keeps its date, and a length keeps its hours.

A clock is given as the calendar in which it runs, and a span is a time in microseconds.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.calendar import UNITS, Calendar, length_of, working_time
from flowgap.core.data.copies import Parts
from flowgap.core.data.fields import Quantity
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError


def moved(
    parts: Parts, unit: str, source: Calendar | None, target: Calendar | None, others: Sequence[float] = ()
) -> tuple[Parts, str]:
    """The parts on the `target` clock, and their unit there, which also holds the `others` spans exactly."""

    def spans(quantity: Quantity, values: Floats) -> Floats:
        found = values * length_of(unit, source)
        return carried(found, source, target, quantity.is_end) if quantity.is_moment else found

    times = (spans(each, values) for each, values in parts.numbers() if each.is_time and values is not None)
    fine = exact_unit([*times, np.array(others, dtype=np.float64)], unit, target)
    length = length_of(fine, target)
    return parts.converted(lambda each, values: np.round(spans(each, values) / length, MAX_DECIMALS)), fine


def carried(moments: Floats, source: Calendar | None, target: Calendar | None, ending: bool) -> Floats:
    """At a break, a moment is the end of the work before it if `ending`, and else the start of the work after it.

    Time 0 is the start of the plan on either clock, and a blank stays one.
    """
    if source is None or target is None or source == target:
        return moments
    known, (first, last) = np.nan_to_num(moments), working_time(source).until(["1901-01-01", "8999-01-01"])
    if (known < first).any() or (known > last).any():
        raise InputError("A release, a due date or another moment lies beyond the years 1901 to 8999.")
    dates = working_time(source).moments(np.rint(known), ending)
    return np.where(known == 0, moments, working_time(target).until(dates))


def exact_unit(groups: Iterable[Floats], unit: str, clock: Calendar | None) -> str:
    """The unit itself, or the next finer one in which all these spans are exact decimals, if there is one."""
    choices = list(UNITS)[: list(UNITS).index(unit) + 1][::-1]
    for spans in groups:
        choices = [each for each in choices if is_exact(spans / length_of(each, clock))]
    return choices[0] if choices else unit


def is_exact(amounts: Floats) -> bool:
    return bool(np.allclose(amounts, np.round(amounts, MAX_DECIMALS), rtol=1e-14, atol=1e-10, equal_nan=True))
