"""Refuses a job shop's workbook. Its times would pass for a flow shop's if its sheet of routes were set aside."""

import re
from collections.abc import Sequence

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.grids import Grid

JOB_SHOP = "a job shop or an open shop, in which each job has a route of its own. flowgap plans flow shops"
_ROUTES = re.compile(r"(?i)machines?[ _]?(?:sequences?|orders?)|rout(?:e|ing)s?")


def refuse_job_shop(grids: Sequence[Grid]) -> None:
    for grid in (grid for grid in grids if len(grids) > 1 and _ROUTES.search(grid.sheet)):
        routes = {tuple(text_of(cell).lstrip("Mm") for cell in row[1:]) for row in grid.rows[1:]}
        if len(routes) > 1 and all(map(_visits_each_machine, routes)):
            raise InputError(f"{grid.title}: the jobs visit the machines in different orders, so this is {JOB_SHOP}.")


def _visits_each_machine(route: Sequence[str]) -> bool:
    return any(set(route) == {str(first + k) for k in range(len(route))} for first in (0, 1))
