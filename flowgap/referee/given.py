"""The numbers that a certificate gives. None of them is trusted: a proof checks whatever it needs of them."""

from typing import Any

import numpy as np

from flowgap.core.arrays import Array

NEVER = 2**60
"""Later than any time, and dearer than any cost. A few such numbers still add up within 64 bits."""
MOST_FAMILIES = 32
"""Of a stage. The time for a check grows with the square of their number."""


class UnprovedError(Exception):
    """The certificate proves nothing about this instance. The message says why."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise UnprovedError(cause)


def table(name: str, given: Any, *shape: int) -> Array:
    """Nested lists as an array of Python's integers, which cannot overflow."""
    found = np.array(given, dtype=object)
    fits = found.shape == shape or (found.shape == (0,) and 0 in shape)
    require(fits, f"This instance needs {' by '.join(map(str, shape))} {name}, and the certificate has other sizes.")
    return found.reshape(shape)


def widened(numbers: Array, largest: int) -> Array:
    """The numbers in 64 bits if no result will be larger than `largest` and that fits, and else as Python's."""
    return numbers.astype(np.int64 if largest < NEVER else object)
