"""The array types that pass between the layers."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]
"""An array whose element type is chosen at run time, such as one of vector lanes."""

Record = Any
"""One element of an array with named fields."""

NEVER = 2**62
"""More than any time or value, with room to add one."""

Index = int | np.uint64
"""In a kernel, an unsigned index spares the test for a negative one."""

_Element = TypeVar("_Element", bound=np.generic)


def frozen(array: NDArray[_Element]) -> NDArray[_Element]:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array
