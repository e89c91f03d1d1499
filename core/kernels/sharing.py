"""Functions that serve both Python and kernels. Marking one does not load numba, which takes a third of a second."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

unregistered: list[Callable[..., Any]] = []
"""The shared functions that numba does not know yet. The compiler registers them before it compiles anything."""


def shared(function: _Function) -> _Function:
    """Python runs `function` as it is written, and a kernel that calls it gets a compiled copy of its body.

    In the copy, a test of an argument against None is decided at compile time, and costs nothing.
    """
    unregistered.append(function)
    return function
