"""The files in which other programs read an instance. A command names the one that it wants, as in {pairs}."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from flowgap import Instance

Rows = Iterator[Iterable[object]]


def _by_machine(instance: Instance) -> Rows:
    """The size, then a row of times for each stage. A hybrid shop has its numbers of machines in between."""
    counts = [len(stage.machines) for stage in instance.stages]
    yield len(instance.jobs), len(counts)
    if max(counts) > 1:
        yield counts
    yield from instance.times.T[np.cumsum(counts) - 1]


def _by_job(instance: Instance) -> Rows:
    """The numbers of jobs and of machines on a line each, then a row of times for each job."""
    yield from ([count] for count in instance.times.shape)
    yield from instance.times


def _pairs(instance: Instance) -> Rows:
    """Ruiz's layout: for each job its pairs of machine and time, then any setups, then any due dates."""
    yield instance.times.shape
    yield from ([number for pair in enumerate(row) for number in pair] for row in instance.times)
    if any(stage.setups is not None for stage in instance.stages):
        yield ["SSD"]
        for number, stage in enumerate(instance.stages):
            yield [f"M{number}"]
            yield from np.asarray(stage.setups, dtype=np.int64)
    if any(job.due is not None for job in instance.jobs):
        yield ["Reldue"]
        yield from ((-1, int(job.due or 0), -1, int(job.weight)) for job in instance.jobs)


LAYOUTS: dict[str, Callable[[Instance], Rows]] = {"file": _by_machine, "by_job": _by_job, "pairs": _pairs}


def text_of(instance: Instance, layout: str) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in LAYOUTS[layout](instance))
