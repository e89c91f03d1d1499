"""A caller's limits and seed, checked, with their defaults."""

import math
import os
from numbers import Integral, Real

from flowgap.core.budget import Budget
from flowgap.core.errors import InputError

DEFAULT_SECONDS = 10.0
_MAX_THREADS = 1024


def budget(seconds: float | None, iterations: int | None = None) -> Budget:
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else math.inf
    elif not isinstance(seconds, Real) or not 0 <= seconds < 1e12:
        raise InputError(f"The time limit must be a finite number of seconds, 0 or more, not {seconds!r}.")
    return Budget(float(seconds), None if iterations is None else whole("number of iterations", iterations, 0, 10**18))


def seed(given: int) -> int:
    return whole("seed", given, 0, 2**64 - 1)


def threads(given: int | None) -> int:
    """All cores, unless a number is given."""
    if given is not None:
        return whole("number of threads", given, 1, _MAX_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def whole(what: str, given: object, least: int, most: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or not least <= int(given) <= most:
        raise InputError(f"The {what} must be a whole number from {least} to {most}, not {given!r}.")
    return int(given)
