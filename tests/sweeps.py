"""How many cases a sweep tries.

A sweep is a test that repeats one check on many random cases. It names its full number of cases, and the environment
variable SWEEPS chooses how many of them it tries:

    narrow    a tenth, in `make test` and in a plain run of pytest
    medium    a quarter, in `make test-slow`
    full      all, in `make test-slow WIDE=1`

`make test-slow` finds the sweeps by the mark `sweep`, and by the mark that Hypothesis gives its own tests.
"""

import os
import random
from math import ceil

import pytest
from hypothesis import settings

SWEEPS = os.environ.get("SWEEPS", "narrow")

sweep = pytest.mark.sweep


def width(full, narrow=None):
    """The number of cases to try. Give `narrow` where a tenth is too few to mean anything, or too many to wait for."""
    narrow = narrow or ceil(full / 10)
    return min(full, {"narrow": narrow, "medium": max(2 * narrow, ceil(full / 4)), "full": full}[SWEEPS])


def sample(cases, narrow=None, seed=0):
    """Some of a list of cases, in their order. Each width draws its own, and always the same."""
    chosen = random.Random(f"{seed} {SWEEPS}").sample(range(len(cases)), width(len(cases), narrow))
    return [cases[index] for index in sorted(chosen)]


def each_seed(full, narrow=None):
    """Runs a test once for each `seed`."""
    return lambda test: sweep(pytest.mark.parametrize("seed", range(width(full, narrow)))(test))


def examples(full):
    """The settings of a Hypothesis test. Its first example is the simplest possible, so it never gets fewer than 5."""
    return settings(max_examples=width(full, max(5, ceil(full / 10))))
