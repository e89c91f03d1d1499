"""Converts between users' decimals and the whole numbers used inside flowgap, without rounding."""

import math
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Real

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints, frozen
from flowgap.core.errors import InputError

MAX_DECIMALS = 6
MAX_DIGITS = 15
"""A float64 holds every number of this many digits, so none is changed on its way in or out."""

Number = int | float


def is_list(values: object) -> bool:
    scalar = isinstance(values, np.ndarray) and values.ndim == 0
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set) and not scalar


def parse(values: object, place: Callable[[int], str], *, blanks: bool = False, signed: bool = False) -> Floats:
    """`values` as a read-only vector. Blanks, where allowed, become NaN; `place(i)` names entry i in errors."""
    numbers = _as_floats(values, place)
    faults = [
        (np.isnan(numbers) & (not blanks), "is missing"),
        (np.abs(numbers) >= 10.0**MAX_DIGITS, f"is too large: the limit is {MAX_DIGITS} digits"),
        ((numbers < 0) & (not signed), "is negative"),
    ]
    for where, cause in faults:
        if where.any():
            first = int(where.argmax())
            value = "" if np.isnan(numbers[first]) else f" ({numbers[first]:g})"
            raise InputError(f"{place(first)}{value} {cause}.")
    if (inexact := _inexact(numbers, MAX_DECIMALS)).any():
        first = int(inexact.argmax())
        raise InputError(
            f"{place(first)} ({float(numbers[first])!r}) has more than {MAX_DECIMALS} decimals: round it first."
        )
    return frozen(numbers)


def common_unit(groups: Iterable[Floats]) -> Fraction:
    """The largest number of which every given value is a whole multiple; 1 if all are zero or blank."""
    unit = Fraction(0)
    for values in groups:
        whole, scale = _scaled(values[~np.isnan(values)])
        unit = divisor(unit, Fraction(int(np.gcd.reduce(whole)), scale))
    return unit or Fraction(1)


def divisor(a: Fraction, b: Fraction) -> Fraction:
    """The greatest common divisor of two fractions."""
    shared = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
    return Fraction(shared, a.denominator * b.denominator)


def to_units(values: Floats, unit: Fraction, blank: int = 0) -> Ints:
    """Return how many `unit`s each value is. The values must be exact multiples of it. NaN becomes `blank`."""
    whole, scale = _scaled(np.nan_to_num(values))
    factor = 1 / (unit * scale)
    if int(np.abs(whole).max(initial=0)) * factor >= 10**MAX_DIGITS:
        raise InputError(
            f"The value {np.nanmax(np.abs(values)):g} needs more than {MAX_DIGITS} digits, because the data has steps "
            f"as small as {to_number(unit)}. Round the data, or use a larger unit."
        )
    counts = whole // factor.denominator * factor.numerator if whole.any() else whole
    return frozen(np.where(np.isnan(values), blank, counts))


def from_units(counts: Ints, unit: Fraction) -> Array:
    """Counts of `unit` as plain numbers: integers where the unit is whole."""
    return counts * unit.numerator if unit.denominator == 1 else counts * unit.numerator / unit.denominator


def to_number(value: Fraction) -> Number:
    """An int where the value is whole, else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def _as_floats(values: object, place: Callable[[int], str]) -> Floats:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf":
        # Through text, a narrow float gives the decimal that was typed and not its binary neighbour.
        narrow = values.dtype.kind == "f" and values.itemsize < 8
        return (values.astype(str) if narrow else values).astype(np.float64)
    assert isinstance(values, Iterable)
    items = list(values)
    odd = {kind for kind in set(map(type, items)) if kind is bool or not issubclass(kind, Real | Decimal | None)}
    if odd:
        first = next(i for i, item in enumerate(items) if type(item) in odd)
        raise InputError(f"{place(first)} ({items[first]!r:.40}) is not a number.")
    try:
        return np.array(items, dtype=np.float64)
    except OverflowError:
        first = max(range(len(items)), key=lambda i: abs(items[i] or 0))
        raise InputError(f"{place(first)} is too large: the limit is {MAX_DIGITS} digits.") from None


def _inexact(values: Floats, decimals: int) -> Array:
    """Where a value needs more decimals. The slack forgives float arithmetic such as 0.1 + 0.2."""
    scaled = values * 10**decimals
    slack = np.minimum(4 * np.spacing(np.abs(scaled)), 0.01) + 1e-13 * 10**decimals
    return np.asarray(np.abs(scaled - np.rint(scaled)) > slack)


def _scaled(values: Floats) -> tuple[Ints, int]:
    """The values times the least power of ten that makes them whole, and that power."""
    decimals = next((d for d in range(MAX_DECIMALS) if not _inexact(values, d).any()), MAX_DECIMALS)
    scaled = np.rint(values * 10**decimals)
    if np.abs(scaled).max(initial=0) >= 10.0**MAX_DIGITS:
        raise InputError(
            f"The value {np.abs(values).max():g} needs more than {MAX_DIGITS} digits, because other values have "
            f"{decimals} decimals. Round the data, or use a larger unit."
        )
    return scaled.astype(np.int64), 10**decimals
