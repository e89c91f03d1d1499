"""Small random instances to test a heuristic on, and ever simpler forms of one that it fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import unknown
from flowgap.core.problem.instance import Instance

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
        return Machine(times, None, drawn("availability", longest, default=0), drawn("setups", longest // 2, jobs))

    def job() -> Job:
        due = drawn("due dates", longest * (jobs + stages) // 2)
        return Job(None, drawn("releases", longest * jobs // 3, default=0), due, 1 + drawn("weights", 4, default=0))

    def stage() -> Stage:
        machines = [machine() for _ in range(random.integers(1, 2 + parallel))]
        return Stage(machines, setups=drawn("setups", longest // 2, jobs, jobs))

    return Instance([job() for _ in range(jobs)], [stage() for _ in range(stages)], name)


def smaller(instance: Instance, least_stages: int) -> Iterator[Instance]:
    """Forms with a job, a stage or a machine less, or with smaller numbers; the greatest steps first."""
    jobs = [replace(job, name=None) for job in instance.jobs]
    stages = [Stage([replace(m, name=None) for m in stage.machines], None, stage.setups) for stage in instance.stages]
    for fewer_jobs, fewer_stages in _simpler(jobs, stages, least_stages):
        yield Instance(fewer_jobs, fewer_stages, "counterexample")


def _simpler(jobs: list[Job], stages: list[Stage], least_stages: int) -> Iterator[tuple[list[Job], list[Stage]]]:
    for j in range(len(jobs)) if len(jobs) > 1 else ():
        yield _with(jobs, j), [_mapped(stage, lambda values, j=j: _without_job(values, j)) for stage in stages]
    for k in range(len(stages)) if len(stages) > least_stages else ():
        yield jobs, _with(stages, k)
    if max(np.nanmax(machine.times, initial=0) for stage in stages for machine in stage.machines) > 1:  # type: ignore[arg-type]
        halved = [replace(job, release=job.release // 2, due=job.due and job.due // 2) for job in jobs]
        yield halved, [_mapped(stage, lambda values: np.ceil(values / 2)) for stage in stages]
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


def _without_job(values: Any, job: int) -> Any:
    for axis in range(values.ndim):
        values = np.delete(values, job, axis)
    return values


def _mapped(stage: Stage, change: Any) -> Stage:
    """The stage with `change` applied to each of its arrays by job."""

    def changed(values: Any) -> Any:
        return None if values is None else change(values)

    machines = [replace(m, times=change(m.times), first_setups=changed(m.first_setups)) for m in stage.machines]
    return Stage(machines, stage.name, changed(stage.setups))
