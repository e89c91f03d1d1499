"""The largest inputs that flowgap accepts, and the checks on a caller's time limit, threads and seed."""

import math
import os
from collections.abc import Sequence
from numbers import Integral, Real

from flowgap.core.errors import InputError
from flowgap.core.runtime.budget import Budget

DEFAULT_SECONDS = 10.0
_MAX_THREADS = 1024

FILE_BYTES = 200 * 10**6
JOBS, STAGES, MACHINES = 100_000, 1000, 10_000
NUMBERS = 50 * 10**6
"""The most processing times and setups that an instance may have in all."""
SQUARED_JOBS = 6000
"""The most jobs for the no-wait shop's own methods and for `bnb`, which each keep tables of jobs × jobs."""


def require_size(place: str, jobs: int, machines: Sequence[int], setup_matrices: int = 0) -> None:
    """Raise an InputError if a shop is too large. `machines` holds the number of machines at each stage."""
    for what, count, most in (
        ("jobs", jobs, JOBS),
        ("stages", len(machines), STAGES),
        ("machines", sum(machines), MACHINES),
        ("times and setups", jobs * (sum(machines) + jobs * setup_matrices), NUMBERS),
    ):
        if count > most:
            raise InputError(f"{place}: {count:,} {what} are more than the limit of {most:,}.")


def budget(seconds: float | None, iterations: int | None = None, what: str = "time limit") -> Budget:
    if seconds is None:
        seconds = DEFAULT_SECONDS if iterations is None else math.inf
    elif not isinstance(seconds, Real) or not 0 <= seconds < 1e12:
        raise InputError(f"The {what} must be a finite number, 0 or more, not {seconds!r}.")
    return Budget(float(seconds), None if iterations is None else whole("number of iterations", iterations, 0, 10**18))


def seed(given: int) -> int:
    return whole("seed", given, 0, 2**64 - 1)


def threads(given: int | None) -> int:
    """All cores, unless a number is given."""
    if given is not None:
        return whole("number of threads", given, 1, _MAX_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def span(what: str, given: object, most: int) -> tuple[int, int]:
    """A number from 1 up, or a pair of them, as a range."""
    low, high = given if isinstance(given, tuple | list) and len(given) == 2 else (given, given)
    least = whole(what, low, 1, most)
    return least, whole(f"greatest {what}", high, least, most)


def whole(what: str, given: object, least: int, most: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or not least <= int(given) <= most:
        raise InputError(f"The {what} must be a whole number from {least} to {most}, not {given!r}.")
    return int(given)
