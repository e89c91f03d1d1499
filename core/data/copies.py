"""Changed copies of a validated shop. Whatever a copy does not change, it keeps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.fields import Quantity, quantities
from flowgap.core.data.parts import Job, Machine, Stage

_Part = TypeVar("_Part", Job, Machine, Stage)


class Parts(NamedTuple):
    """The jobs and stages from which an instance is made."""

    jobs: Sequence[Job]
    stages: Sequence[Stage]

    def only(self, jobs: Sequence[int] | Ints) -> "Parts":
        """Return a copy with only these jobs, in this order. They no longer wait for the jobs that are left out."""

        def sliced(quantity: Quantity, values: Any) -> Any:
            if isinstance(values, FamilySetups):
                return replace(values, of_jobs=[values.of_jobs[job] for job in jobs])
            return values[np.ix_(*[jobs] * quantity.axes)] if quantity.axes and np.ndim(values) else values

        kept = [self.jobs[job] for job in jobs]
        return Parts(_following(kept, {str(job.name): str(job.name) for job in kept}), self._stages_with(sliced))

    def retimed(self, change: Callable[[Floats], Array]) -> "Parts":
        """Return a copy with `change` applied to every time. `change` gets an array, in which a blank is NaN."""
        return self.converted(lambda _, times: change(times))

    def converted(self, change: Callable[[Quantity, Floats], Array]) -> "Parts":
        """Like `retimed`, but `change` is also told which `Quantity` the times are."""

        def changed(quantity: Quantity, values: Any) -> Any:
            if not quantity.is_time:
                return values
            if isinstance(values, FamilySetups):
                return replace(values, times=change(quantity, np.asarray(values.times)))
            if np.ndim(values):
                return change(quantity, values)
            return change(quantity, np.array([values], dtype=np.float64)).item()

        columns = {
            name: change(quantity, np.array([getattr(job, name) for job in self.jobs], dtype=np.float64)).tolist()
            for name, quantity in quantities(Job).items()
            if quantity.is_time
        }
        jobs = [
            replace(job, **{name: column[j] for name, column in columns.items() if getattr(job, name) is not None})
            for j, job in enumerate(self.jobs)
        ]
        return Parts(jobs, self._stages_with(changed))

    def unnamed(self) -> "Parts":
        """Return a copy with no names, so that an instance numbers its parts afresh."""
        stages = [
            replace(stage, name=None, machines=[replace(machine, name=None) for machine in stage.machines])
            for stage in self.stages
        ]
        jobs = _following(self.jobs, {str(job.name): f"J{number}" for number, job in enumerate(self.jobs, 1)})
        return Parts([replace(job, name=None) for job in jobs], stages)

    def numbers(self) -> Iterator[tuple[Quantity, Floats | None]]:
        """Each field of the jobs as one array, then each field of each stage and machine; None if not given."""
        for name, quantity in quantities(Job).items():
            yield quantity, np.array([getattr(job, name) for job in self.jobs], dtype=np.float64)
        for part in (part for stage in self.stages for part in (stage, *stage.machines)):
            for name, quantity in quantities(type(part)).items():
                values = getattr(part, name)
                values = values.times if isinstance(values, FamilySetups) else values
                yield quantity, None if values is None else np.atleast_1d(np.asarray(values, dtype=np.float64))

    def _stages_with(self, change: Callable[[Quantity, Any], Any]) -> list[Stage]:
        return [
            replace(_changed(stage, change), machines=[_changed(machine, change) for machine in stage.machines])
            for stage in self.stages
        ]


def _following(jobs: Sequence[Job], names: dict[str, str]) -> list[Job]:
    """Return the jobs with each name in `after` replaced as `names` says, or dropped if it is not there."""
    return [
        replace(job, after=tuple(names[name] for name in job.after if name in names)) if job.after else job
        for job in jobs
    ]


def _changed(part: _Part, change: Callable[[Quantity, Any], Any]) -> _Part:
    given = {name: quantity for name, quantity in quantities(type(part)).items() if getattr(part, name) is not None}
    return replace(part, **{name: change(quantity, getattr(part, name)) for name, quantity in given.items()})
