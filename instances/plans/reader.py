"""Reads a plan from a file, a result, a schedule, a dict or a DataFrame."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_of
from flowgap.instances.plans.stated import Stated
from flowgap.instances.plans.table_plan import read_table_plan
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import frame_grid, read_grids
from flowgap.instances.sheets.unpack import is_workbook
from flowgap.instances.sizes.files import require_within_limits
from flowgap.instances.text import decode, is_json, read_bytes


def read_plan(instance: Instance, plan: Any, dates: str | None = None) -> Stated:
    """Return what a plan states, whatever its form. `dates` is the user's order of day and month, such as "dmy"."""
    from flowgap.instances.json_files import parse  # pydantic is slow to import
    from flowgap.instances.plans.json_plan import read_json_plan

    if isinstance(plan, str | os.PathLike):
        content = read_bytes(path := Path(plan))
        require_within_limits(path, content, Context(), is_plan=True)
        if not is_workbook(content) and is_json(text := decode(path, content)):
            return read_json_plan(instance, parse(path, text), str(path), text)
        return read_table_plan(instance, read_grids(path, content), Context(dates=dates))
    if isinstance(plan, Schedule):
        return read_json_plan(
            instance, timetable_of(plan).to_dict() | {"clock": clock_of(plan.instance)}, "The schedule"
        )
    if isinstance(plan, Result | Mapping):
        return read_json_plan(instance, plan.to_dict() if isinstance(plan, Result) else dict(plan), "The plan")
    if hasattr(plan, "columns"):
        return read_table_plan(instance, [frame_grid(plan)], Context(dates=dates))
    raise InputError(f"A plan cannot be a {type(plan).__name__}. Pass a list of jobs as sequence=[...].")
