"""The figures of a run on a shop that always has a schedule."""

from typing import NamedTuple

import flowgap


class Figures(NamedTuple):
    value: float
    gap: float
    order: list[int]


def figures(result: flowgap.Result) -> Figures:
    if result.value is None or result.gap is None or result.schedule is None:
        raise SystemExit(f"{result.instance.name}: {result.message}")
    return Figures(result.value, result.gap, result.schedule.order)
