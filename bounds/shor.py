"""Shor's r-algorithm, which maximises a concave function from its subgradients.

It steps along the subgradient in a metric that it keeps shrinking across the ridges that it meets: after each line
search, H ← H − (1 − 1/α²) · Hy (Hy)ᵀ / (y · Hy), where y is the change in the subgradient.

Shor, Minimization methods for non-differentiable functions (1985), chapter 3.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels.compiler import copy, kernel

_DILATION = 3.0

_STATE = np.dtype([("best", np.float64), ("step", np.float64), ("gain", np.float64), ("steps", np.int64)])


class Ascent(NamedTuple):
    """The caller evaluates the function at `point` and calls `advance`, which moves it."""

    point: Floats
    best: Floats  # the best point so far
    metric: Floats  # H
    slope: Floats  # the subgradient at the start of this line search
    scaled: Floats  # H · slope
    turn: Floats  # H · y
    state: Array  # one _STATE record; `steps` counts within the line search


def begin(point: Floats, step: float) -> Ascent:
    slope, scaled, turn = np.zeros((3, len(point)))
    state = np.zeros(1, dtype=_STATE)
    state["best"], state["step"] = -np.inf, step
    return Ascent(point.copy(), point.copy(), np.eye(len(point)), slope, scaled, turn, state)


@kernel
def advance(ascent: Ascent, value: float, subgradient: Ints) -> float:
    """Take the next step. Returns what that would gain on a plane, which falls to 0 at the maximum."""
    state = ascent.state[0]
    if value > state["best"]:
        state["best"] = value
        copy(ascent.point, ascent.best)
    if _dot(ascent.scaled, subgradient) > 0:  # still uphill
        state["step"] *= 1.2 if state["steps"] >= 3 else 1.0
    else:
        state["step"] *= 0.95 if state["steps"] == 1 else 1.0
        state["steps"] = 0
        _dilate(ascent, subgradient)
    state["steps"] += 1
    norm = np.sqrt(max(_dot(ascent.scaled, ascent.slope), 0.0))
    if norm > 0:
        for j in range(len(ascent.point)):
            ascent.point[j] += state["step"] / norm * ascent.scaled[j]
    return float(state["step"] * norm)


@kernel
def _dilate(ascent: Ascent, subgradient: Ints) -> None:
    metric, slope, scaled, turn = ascent.metric, ascent.slope, ascent.scaled, ascent.turn
    copy(scaled, turn)
    scaled[:] = 0
    for i in range(len(slope)):
        if subgradient[i]:
            row, factor = metric[i], float(subgradient[i])
            for j in range(len(row)):
                scaled[j] += factor * row[j]
    for j in range(len(slope)):
        turn[j] = scaled[j] - turn[j]
    length = _dot(turn, subgradient) - _dot(turn, slope)
    if length > 0 and _dot(slope, slope) > 0:
        shrink = (1 - 1 / _DILATION**2) / length
        along = shrink * _dot(turn, subgradient)
        for i in range(len(slope)):
            row, factor = metric[i], shrink * turn[i]
            for j in range(len(row)):
                row[j] -= factor * turn[j]
            scaled[i] -= along * turn[i]
    copy(subgradient, slope)


@kernel
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
