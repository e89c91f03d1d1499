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


def sequence_of(result: flowgap.Result) -> str:
    """The jobs' numbers from 1. In a hybrid shop there is a sequence for each machine, with " | " between them."""
    if result.shop != "hybrid":
        return " ".join(str(job + 1) for job in figures(result).order)
    assert result.schedule
    numbers = {name: str(number) for number, name in enumerate(result.instance.job_names, 1)}
    rows = result.schedule.to_frame().sort_values(["start", "end"], kind="stable")
    return " | ".join(
        " ".join(rows["job"][(rows["stage"] == stage.name) & (rows["machine"] == machine.name)].map(numbers))
        for stage in result.instance.stages
        for machine in stage.machines
    )
