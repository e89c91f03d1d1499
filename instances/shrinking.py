"""Ever simpler forms of an instance on which a heuristic fails."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from flowgap.core.data.copies import Parts
from flowgap.core.data.fields import switches
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, machine_hours, parts_of

_Part = TypeVar("_Part", Job, Machine, Stage)


def smaller(instance: Instance, least_stages: int) -> Iterator[Instance]:
    """Forms with a job, a stage, a machine or a rule less, or with smaller numbers; the greatest steps first."""
    parts, timing = parts_of(instance), dict[str, Any]()
    if machine_hours(instance):  # the calendar's breaks are down periods, so it is a rule like any other
        timing = {"unit": instance.unit, "calendar": instance.calendar, "clock": "elapsed"}
        yield from _if_valid(parts)
    for jobs, stages in _simpler(parts, least_stages):
        yield from _if_valid(Parts(jobs, stages), **timing)


def _if_valid(parts: Parts, **timing: Any) -> list[Instance]:
    """A step may make nonsense of a rule, such as a longest wait below the least."""
    with suppress(InputError):
        return [Instance(*parts.unnamed(), "counterexample", **timing)]
    return []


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
        yield from ((_with(jobs, j, simpler), stages) for simpler in _simpler_jobs(job))


def _simpler_jobs(job: Job) -> Iterator[Job]:
    if job.deadline is not None:
        yield replace(job, deadline=None)
    yield from (replace(job, after=_with(list(job.after), i)) for i in range(len(job.after)))
    for field, least in (("release", 0), ("due", 0), ("weight", 1), ("deadline", 0)):
        yield from (_changed(job, field, value) for value in _lower(getattr(job, field), least))


def _simpler_stages(stage: Stage) -> Iterator[Stage]:
    machines = list(stage.machines)
    yield from (_changed(stage, switch, False) for switch in switches(Stage) if getattr(stage, switch))
    yield from (replace(stage, setups=setups) for setups in _simpler_setups(stage.setups))
    for field in ("buffer", "min_wait", "max_wait"):
        yield from (_changed(stage, field, limit) for limit in _simpler_limits(getattr(stage, field)))
    for i, machine in enumerate(machines):
        if len(machines) > 1:
            yield replace(stage, machines=_with(machines, i))
        yield from (replace(stage, machines=_with(machines, i, simpler)) for simpler in _simpler_machines(machine))


def _simpler_machines(machine: Machine) -> Iterator[Machine]:
    for field in ("first_setups", "calendar"):
        if getattr(machine, field) is not None:
            yield _changed(machine, field, None)
    yield from (replace(machine, setups=setups) for setups in _simpler_setups(machine.setups))
    periods = [] if machine.down is None else np.asarray(machine.down).tolist()
    for p, (begin, end) in enumerate(periods):
        yield replace(machine, down=_with(periods, p))
        forms = [[begin, begin + length] for length in _lower(end - begin, 1)]
        forms += [[earlier, earlier + end - begin] for earlier in _lower(begin, 0)]
        yield from (replace(machine, down=_with(periods, p, form)) for form in forms)
    yield from (replace(machine, available=time) for time in _lower(machine.available, 0))
    times = list(machine.times)
    yield from (replace(machine, times=_with(times, j, t)) for j, time in enumerate(times) for t in _lower(time, 1))


def _simpler_setups(setups: Any) -> Iterator[Any]:
    """None at all; and if some changeovers are forbidden, those alone, or all but one of them."""
    if setups is None:
        return
    yield None
    matrix = np.asarray(setups, dtype=np.float64)
    if np.isnan(matrix).any() and (matrix > 0).any():
        yield matrix * 0
    for before, after in np.argwhere(np.isnan(matrix)):
        allowed = matrix.copy()
        allowed[before, after] = 0
        yield allowed


def _simpler_limits(limit: Any) -> list[Any]:
    """Of a buffer or a wait, which is one number or one for each job."""
    if limit is None:
        return []
    if not np.ndim(limit):
        return [None, *_lower(limit, 0)]
    values = [None if np.isnan(value) else value for value in limit.tolist()]
    return [None, *(_with(values, j, each) for j, value in enumerate(values) for each in _simpler_limits(value))]


def _changed(part: _Part, field: str, value: Any) -> _Part:
    return replace(part, **{field: value})


def _lower(value: float | None, least: int) -> list[float]:
    tries = () if value is None else (least, value // 2, value // 1 - 1)
    return sorted({each for each in tries if value is not None and least <= each < value})


def _with(items: list[Any], index: int, *instead: Any) -> list[Any]:
    return [*items[:index], *instead, *items[index + 1 :]]
