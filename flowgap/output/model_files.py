"""The schedule of a Pyomo model in each format of a plan.

The model's own value and bound are not written, since its objective and constraints may be the user's. The plan gets
the checker's value and the instance's quick bound, which hold whatever was done to the model.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from flowgap import own_methods
from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import Schedule, problem_of
from flowgap.core.errors import InputError
from flowgap.models.answer import ModelResult, solved_schedule
from flowgap.output import plan_files


def _as_plan(write: Callable[[Result, Path], bytes], thing: ModelResult | Schedule, path: Path) -> bytes:
    schedule, seconds = (solved_schedule(thing), thing.seconds) if isinstance(thing, ModelResult) else (thing, 0.0)
    if (problem := problem_of(schedule)) is None:
        raise InputError(f"Cannot write {path}: this Schedule names no objective. Save the Result that it came from.")
    return write(own_methods.result_of(problem, schedule, "pyomo", seconds, 0), path)


WRITERS = {suffix: partial(_as_plan, write) for suffix, write in plan_files.WRITERS.items()}
