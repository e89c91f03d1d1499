"""The old plan as it was given, before any fact or new job is worked into it."""

from dataclasses import dataclass, replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools
from flowgap.core.data.baseline import Baseline
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.instances.plans.stated import Row, Stated


@dataclass(frozen=True)
class Former:
    """The old plan. An operation whose machine is gone is timed as if on the first machine of its stage."""

    timetable: Timetable  # of the jobs and stages that are still there
    machines: list[str]  # [row] the name of its machine
    is_gone: Bools  # [row] whether the shop no longer has that machine
    dropped: list[Row]  # the operations of other jobs and stages

    @classmethod
    def of(cls, problem: Problem, stated: Stated, timed: Timetable) -> "Former":
        """Record the `stated` plan. `timed` is its timetable, without the jobs and machines that are gone.

        If the plan was only a sequence, `timed` may also hold new jobs, which are left out here.
        """
        instance, names = problem.instance, machine_names(problem.instance)
        if not stated.times:
            listed = set(map(str, stated.sequence or ()))
            rows = timed.operations.take(np.array([job in listed for job in instance.job_names])[timed.operations.job])
            machines = [names[machine][1] for machine in rows.machine.tolist()]
            dropped = [Row("", job, "", "") for job in sorted(listed - set(instance.job_names))]
            return cls(replace(timed, operations=rows), machines, np.zeros(len(machines), dtype=np.bool_), dropped)
        known, stand_ins = {*names, *(("", name) for _, name in names)}, dict(reversed(names))
        rows_there = [
            row if (row.stage, row.machine) in known else row._replace(machine=stand_ins.get(row.stage, row.machine))
            for row in stated.rows
        ]
        there = replace(stated, rows=rows_there).only(instance.job_names).on_machines_of(instance)
        if len(there.rows) > len(timed.operations.job):
            timed = there.timetable(instance, problem.shop)
        kept = set(there.rows)
        pairs = list(zip(stated.rows, rows_there, strict=True))
        machines = [row.machine for row, now in pairs if now in kept]
        is_gone = np.array([row != now for row, now in pairs if now in kept], dtype=np.bool_)
        return cls(timed, machines, is_gone, [row for row, now in pairs if now not in kept])

    def baseline(self) -> Baseline:
        old = self.timetable
        return Baseline.of(old.operations, self.is_gone, old.order, old.ticks)
