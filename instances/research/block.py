"""The table of processing times under an instance's counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.references import benchmark_name
from flowgap.instances.research.counts import Counts, Layout, names_machines, require_size
from flowgap.instances.research.lines import Line, fault, require_numbers, require_shape, table_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.job_shops import JOB_SHOP

Found = tuple[Instance, str]
"""An instance, and how its jobs were laid out."""


@dataclass(frozen=True)
class Block:
    """One instance's counts, and the rows under them."""

    path: Path
    name: str
    context: Context
    counts: Counts
    rows: Sequence[Line]
    usual_way: str | None = None  # in which the jobs run in this family of files

    def fault(self, line: Line, cause: str) -> InputError:
        return fault(self.path, line, cause)

    def note(self, heading: str, line: Line, remark: str) -> None:
        self.context.note(heading, f"line {line.number} ({remark})")

    def known_as(self, way: str, rows: Sequence[Line]) -> "Block":
        """Return the block with these rows of times, for a format that counts jobs first and lists them this `way`."""
        return replace(self, counts=self.counts._replace(is_ordered=True), rows=rows, usual_way=way)

    def layouts(self) -> list[Layout]:
        return self.counts.layouts(self.rows, self.context.jobs_as or self.usual_way)

    def read(self, parallel: Sequence[int] = ()) -> Found:
        """Read the rows as a table of times. `parallel` holds the number of identical machines at each stage."""
        layout = self._best_layout()
        require_size(self.path, self.counts.line, layout.jobs, layout.machines)
        limits.require_size(f"{self.path}, line {self.counts.line.number}", layout.jobs, parallel)
        self._require_shape(layout)
        table, way = table_of(self.path, self.rows), "columns" if layout.kind == "columns" else "rows"
        if layout.jobs != self.counts.jobs:
            self.note("the machines are counted first", self.counts.line, f"{layout.jobs} jobs")
        if layout.kind == "pairs":
            return self._build(table[:, 1::2], parallel, self._route(table[:, ::2])), "as rows"
        if layout.kind == "numbered":
            self.context.note("set aside", "the first number of each row, which counts the jobs")
            return self._build(table[:, 1:], parallel), "as rows"
        times = table.T if way == "columns" else table
        if self.context.jobs_as or self.usual_way:
            return self._build(times, parallel), f"as {way}"
        return self._settled(times, way)

    def _best_layout(self) -> Layout:
        """Choose the layout that fits the rows best. Any misfit is then reported against it.

        The first row's machine numbers count too, since pairs that are cut short can have the shape of plain times.
        """
        widths = [row.width for row in self.rows]

        def fit(layout: Layout) -> tuple[int, bool, bool]:
            is_paired = layout.kind == "pairs" and layout.machines > 2 and bool(self.rows)
            is_paired = is_paired and names_machines(self.rows[0], layout.machines)
            return widths.count(layout.width), is_paired, len(widths) == layout.height

        return max(self.layouts(), key=fit)

    def _require_shape(self, layout: Layout) -> None:
        require_numbers(self.path, self.rows)
        routes = self.rows[layout.height :]
        if layout.kind != "pairs" and layout.fits(routes) and len({row.text for row in routes}) > 1:
            numbers = np.sort(table_of(self.path, routes, signed=True))
            if (numbers - (numbers[0, 0] == 1) == np.arange(layout.width)).all():
                raise self.fault(routes[0], f"a table of machines follows the times, so this is {JOB_SHOP}")
        require_shape(self.path, self.counts.line, self.rows, layout.height, layout.width, self.counts.promise)

    def _route(self, visited: Floats) -> list[int] | None:
        """The machines' numbers in the order in which every job visits them, unless that is their own order."""
        usual = np.arange(visited.shape[1]) + (visited[0].min() == 1)
        is_route = (np.sort(visited) == usual).all(axis=1)
        for row in np.flatnonzero(~is_route | (visited != visited[0]).any(axis=1))[:1]:
            cause = f"the 'machine time' pairs must visit machines {usual[0]} to {usual[-1]} in one order for all jobs"
            is_job_shop = np.isin(visited, [0, *usual, len(usual)]).all()
            raise self.fault(self.rows[row], cause + f". This is {JOB_SHOP}" * bool(is_job_shop))
        return None if (visited[0] == usual).all() else visited[0].astype(int).tolist()

    def _settled(self, times: Floats, way: str) -> Found:
        """Build the instance from a plain table whose orientation may be in doubt.

        A known benchmark settles the doubt. Otherwise a square table is refused, and fewer jobs than machines get a
        note.
        """
        instance, (jobs, machines) = self._build(times), times.shape
        other_way = "columns" if way == "rows" else "rows"
        is_square = jobs == machines and (times != times.T).any()
        if (not is_square and (jobs >= machines or self.counts.is_ordered)) or benchmark_name(instance):
            return instance, f"as {way}"
        if benchmark_name(turned := self._build(times.T)):
            return turned, f"as {other_way}"
        if is_square:
            raise self.fault(
                self.counts.line,
                f"a {jobs} × {jobs} table can be read two ways. Say --jobs-as columns if each line is a "
                "machine, as in Taillard's files, or --jobs-as rows if each line is a job",
            )
        advice = f"if it means {machines} jobs, with the machines counted first, say --jobs-as {other_way}"
        self.note("fewer jobs than machines", self.counts.line, advice)
        return instance, f"as {way}"

    def _build(self, times: Floats, parallel: Sequence[int] = (), route: Sequence[int] | None = None) -> Instance:
        if route:
            stages = [Stage([Machine(each, f"machine {number}")]) for each, number in zip(times.T, route, strict=True)]
        else:
            stages = list(map(Stage.identical, times.T, parallel or [1] * times.shape[1]))
        return self.instance([Job()] * len(times), stages)

    def instance(self, jobs: Sequence[Job], stages: Sequence[Stage]) -> Instance:
        try:
            return Instance(jobs, stages, self.name)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
