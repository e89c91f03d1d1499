"""A plan, timed by hand, that has everything that a chart can show of the rules."""

import numpy as np

from flowgap import Calendar, Instance, Job, Machine, Result, Schedule, Stage
from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.operations import Operations
from flowgap.core.problem.instance import ticks_of


def result_with(instance, rows):
    """`rows` are job, machine, setup, start, end, setup_start and leave, in ticks. Nothing is checked."""
    operations = Operations(*np.array(rows, dtype=np.int64).T.copy())
    timetable = Timetable(instance, np.arange(len(instance.jobs)), operations, ticks_of(instance))
    value = int(operations.end.max())
    goal = {"instance": instance, "shop": "permutation", "objective": "makespan", "lambda_": None, "method": "hand"}
    return Result(**goal, schedule=Schedule(timetable), value=value, bound=0, status="feasible", seconds=0, seed=0)


def bakery():
    """In hours from Monday 08:00, with a shift that ends at 16:00, so the nights are 8-24 and 32-48.

    The oven sets up for Rye before Rye is mixed, and Rye bakes across the night. Bun's setup pauses for the mixer's
    repair. Bun then blocks the mixer until the oven is ready for it.
    """
    mixer = Machine([3, 2], down=[[4, 5]])
    oven = Machine([7, 3], first_setups=[1, 1])
    stages = [
        Stage([mixer], "Mix", setups=[[0, 2], [2, 0]], buffer=0),
        Stage([oven], "Bake", setups=[[0, 1], [1, 0]], setup_ahead=True),
    ]
    jobs = [Job("Rye", deadline=27), Job("Bun", deadline=100)]
    instance = Instance(jobs, stages, "bakery", "hours", Calendar("2027-01-04 08:00", "08:00-16:00"))
    rows = [(0, 0, 0, 0, 3, 0, 3), (1, 0, 2, 6, 8, 3, 27), (0, 1, 1, 3, 26, 2, 26), (1, 1, 1, 27, 30, 26, 30)]
    return result_with(instance, rows)


def year_of_shifts(jobs=5000, stages=3):
    """Every job takes 25 minutes at each stage, and the shop works eight hours on weekdays."""
    calendar = Calendar("2027-01-04 08:00", "08:00-12:00, 12:30-16:30", "mon-fri")
    machines = [Stage([Machine([25] * jobs)]) for _ in range(stages)]
    instance = Instance([Job(deadline=10**6)] * jobs, machines, "year", "minutes", calendar, "elapsed")
    down = ticks_of(instance).downtime[0].until(10**6)
    worked_before = down[:, 0] - np.append(0, np.cumsum(np.diff(down))[:-1])

    def elapsed(worked, side):
        return worked + np.append(0, np.cumsum(np.diff(down)))[np.searchsorted(worked_before, worked, side)]

    job, machine = np.divmod(np.arange(jobs * stages), stages)
    start, end = elapsed(25 * (job + machine), "right"), elapsed(25 * (job + machine + 1), "left")
    return result_with(instance, np.column_stack([job, machine, 0 * job, start, end, start, end]))
