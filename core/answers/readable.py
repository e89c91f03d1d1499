"""Values and bounds as people read them. JSON, workbooks and Python attributes keep the exact numbers.

Times that come from speeds are rounded to six decimals, so their sums look like 13780.000002.
"""

from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from flowgap.core.data.quantities import Number

_DECIMALS, _SIGNIFICANT_DIGITS = 3, 5


def readable(number: Number) -> str:
    """The number rounded to three decimals, or to five significant digits if that keeps more."""
    return _rounded(number, ROUND_HALF_EVEN)


def readable_bound(bound: Number, value: Number | None = None) -> str:
    """Format a lower bound, rounded down so that it stays true. If it equals `value`, both are shown alike."""
    return readable(bound) if bound == value else _rounded(bound, ROUND_FLOOR)


def _rounded(number: Number, rounding: str) -> str:
    exact = Decimal(str(number))
    if exact == exact.to_integral_value():
        return str(int(exact))
    decimals = max(_DECIMALS, _SIGNIFICANT_DIGITS - 1 - exact.adjusted())
    return f"{exact.quantize(Decimal(10) ** -decimals, rounding).normalize():f}"
