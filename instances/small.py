"""Small random instances to test a heuristic on, and ever simpler forms of one that it fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.data.copies import Parts
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import unknown
from flowgap.core.problem.instance import Instance, parts_of

_FIELDS = ("releases", "due dates", "weights", "setups", "availability", "skips")


def small_instances(
    count: int, jobs: tuple[int, int], stages: tuple[int, int], parallel: bool, fields: Sequence[str], seed: int
) -> list[Instance]:
    """Every number of jobs in turn. A third of them have times of 1–9, which tie often."""
    for field in set(fields) - set(_FIELDS):
        raise unknown("field", field, _FIELDS)
    random = np.random.default_rng(seed)
    sizes = [(jobs[0] + i % (jobs[1] - jobs[0] + 1), random.integers(stages[0], stages[1] + 1)) for i in range(count)]
    return [_draw(random, *size, parallel, fields, f"small-{i}") for i, size in enumerate(sizes, 1)]


def _draw(
    random: np.random.Generator, jobs: int, stages: Any, parallel: bool, fields: Sequence[str], name: str
) -> Instance:
    longest = random.choice([9, 99, 99])

    def drawn(field: str, most: int, *shape: int, default: Any = None) -> Any:
        return random.integers(0, most + 1, shape).tolist() if field in fields else default

    def machine() -> Machine:
        times = np.where(drawn("skips", 5, jobs, default=1), random.integers(1, longest + 1, jobs), np.nan)
        return Machine(
            times, available=drawn("availability", longest, default=0), first_setups=drawn("setups", longest // 2, jobs)
        )

    def job() -> Job:
        due = drawn("due dates", longest * (jobs + stages) // 2)
        release = drawn("releases", longest * jobs // 3, default=0)
        return Job(release=release, due=due, weight=1 + drawn("weights", 4, default=0))

    def stage() -> Stage:
        machines = [machine() for _ in range(random.integers(1, 2 + parallel))]
        return Stage(machines, setups=drawn("setups", longest // 2, jobs, jobs))

    return Instance([job() for _ in range(jobs)], [stage() for _ in range(stages)], name)


def smaller(instance: Instance, least_stages: int) -> Iterator[Instance]:
    """Forms with a job, a stage or a machine less, or with smaller numbers; the greatest steps first."""
    for jobs, stages in _simpler(parts_of(instance).unnamed(), least_stages):
        yield Instance(jobs, stages, "counterexample")


def _simpler(parts: Parts, least_stages: int) -> Iterator[tuple[Sequence[Job], Sequence[Stage]]]:
    jobs, stages = list(parts.jobs), list(parts.stages)
    for j in range(len(jobs)) if len(jobs) > 1 else ():
        yield parts.only(np.delete(np.arange(len(jobs)), j))
    for k in range(len(stages)) if len(stages) > least_stages else ():
        yield jobs, _with(stages, k)
    if max(np.nanmax(machine.times, initial=0) for stage in stages for machine in stage.machines) > 1:  # type: ignore[arg-type]
        yield parts.retimed(lambda times: np.ceil(times / 2))
    for k, stage in enumerate(stages):
        yield from ((jobs, _with(stages, k, simpler)) for simpler in _simpler_stages(stage))
    for j, job in enumerate(jobs):
        for field, least in (("release", 0), ("due", 0), ("weight", 1)):
            for value in _lower(getattr(job, field), least):
                yield _with(jobs, j, replace(job, **{field: value})), stages  # type: ignore[arg-type]


def _simpler_stages(stage: Stage) -> Iterator[Stage]:
    machines = list(stage.machines)
    if stage.setups is not None:
        yield replace(stage, setups=None)
    for i, machine in enumerate(machines):
        forms: list[list[Machine]] = [[]] * (len(machines) > 1)
        forms += [[replace(machine, first_setups=None)]] * (machine.first_setups is not None)
        forms += [[replace(machine, available=time)] for time in _lower(machine.available, 0)]
        times = list(machine.times)
        forms += [[replace(machine, times=_with(times, j, t))] for j, time in enumerate(times) for t in _lower(time, 1)]
        yield from (replace(stage, machines=_with(machines, i, *form)) for form in forms)


def _lower(value: float | None, least: int) -> list[float]:
    tries = () if value is None else (least, value // 2, value // 1 - 1)
    return sorted({each for each in tries if value is not None and least <= each < value})


def _with(items: list[Any], index: int, *instead: Any) -> list[Any]:
    return [*items[:index], *instead, *items[index + 1 :]]
