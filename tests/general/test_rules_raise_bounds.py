"""Each rule raises the bounds on a shop that is made for it, and large shops stay within their means."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.auto.proving import raise_bound
from flowgap.core.data.downtime import Downtime
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Frozen
from flowgap.core.data.working_clock import WorkingClock
from flowgap.core.problem.instance import ticks_of
from flowgap.methods.table import call

from strategies import ENDLESS, run_on

COUNT = 8
JOBS = [Job(f"J{j}") for j in range(COUNT)]
COLOURS = np.arange(COUNT) % 2
CHANGE = 30 * (COLOURS[:, None] != COLOURS)


def stage(times=10, down=None, **rules):
    return Stage([Machine(np.broadcast_to(times, COUNT), down=down)], **rules)


def proved(jobs, stages, method="prices", objective="flowtime"):
    call(method, run := run_on(Instance(jobs, stages), "hybrid", objective, iterations=30_000))
    return run.board.bound * run.problem.unit


def with_last(**fields):
    return [*JOBS[:-1], replace(JOBS[-1], **fields)]


RISING = 4 + 3 * np.arange(COUNT)
LATE_OVEN = Stage([Machine([1] * COUNT, available=60)])
THREE = np.arange(COUNT) % 3
DETOUR = np.array([[0, 1, 40], [40, 0, 1], [1, 40, 0]])[np.ix_(THREE, THREE)]
CASES = {
    "deadlines": ((JOBS, [stage(RISING)]), (with_last(deadline=25), [stage(RISING)])),
    "after": ((JOBS, [stage(RISING)]), ([replace(JOBS[0], after=["J7"]), *JOBS[1:]], [stage(RISING)])),
    "min-waits": ((JOBS, [stage(), stage()]), (JOBS, [stage(min_wait=9), stage()])),
    "down": ((JOBS, [stage()]), (JOBS, [stage(down=[[35, 60]])])),
    "unbroken": ((JOBS, [stage(down=[[29, 30], [49, 50]])]), (JOBS, [stage(down=[[29, 30], [49, 50]], unbroken=True)])),
    "max-waits": (
        (JOBS, [stage(), LATE_OVEN]),
        (JOBS, [stage(max_wait=2), LATE_OVEN]),
    ),
    "buffers": ((JOBS, [stage(), LATE_OVEN]), (JOBS, [stage(buffer=0), LATE_OVEN])),
    "machine-setups": ((JOBS, [stage()]), (JOBS, [Stage([Machine([10] * COUNT, setups=CHANGE)])])),
    "forbidden": (
        (JOBS, [stage(setups=DETOUR)]),
        (JOBS, [stage(setups=np.where(DETOUR == 1, None, DETOUR).tolist())]),
    ),
    "setups-ahead": ((JOBS, [stage(1), stage()]), (JOBS, [stage(1), stage(setups=CHANGE, setup_ahead=True)])),
}


@pytest.mark.parametrize("rule", CASES)
def test_each_rule_raises_the_prices(rule):
    without, ruled = CASES[rule]
    assert proved(*ruled) > 1.04 * proved(*without)


def test_prices_go_on_from_frozen_work():
    """The longest job has begun, out of turn. The rest then follow by Smith's rule."""
    run = run_on(Instance(JOBS, [stage(RISING)]), "hybrid", "flowtime", iterations=30_000)
    begun = Operations.plain(*np.array([[COUNT - 1], [0], [0], [100], [125]]))
    ticks = replace(run.problem.ticks, frozen=Frozen(begun, 110, np.zeros(0, dtype=np.int64)))
    call("prices", run := replace(run, problem=replace(run.problem, replanned=ticks)))
    best = 125 + (125 + np.cumsum(RISING[:-1])).sum()
    assert best - 5 <= run.board.bound <= best


@pytest.mark.parametrize(
    ("stages", "best"),
    [
        ([stage(down=[[35, 60], [70, 100]]), stage(1)], 136),
        ([Stage([Machine([10] * COUNT, down=[[10, 500]]), Machine([10] * COUNT)])], 70),
        (
            [
                stage(2),
                Stage([Machine([10] * COUNT, first_setups=[5] * COUNT)], setups=5 + CHANGE * 0, setup_ahead=True),
            ],
            120,
        ),
    ],
)
def test_down_periods_and_setups_ahead_count_in_a_stages_load(stages, best):
    assert proved(JOBS, stages, "stage", "makespan") == best


def test_prices_are_shown_in_elapsed_time():
    instance = Instance(JOBS, [stage(down=[[20, 100]])])
    prices = flowgap.bound(instance, objective="flowtime", method="prices", **ENDLESS).prices.to_frame()
    assert prices.query("start >= 20 and end <= 100")["price"].max() == 0
    assert prices.query("start >= 100")["price"].max() > 1


def test_a_working_clock_agrees_with_counting():
    machine = Machine([1], calendar={"workdays": ["Tue", "Wed", "Sat"]}, down=[[8, 16]])
    instance = Instance([Job()], [Stage([machine])], unit="days", calendar=Calendar("2027-01-04"))
    for downtime in (ticks_of(instance).downtime[0], Downtime(np.array([[0, 3], [5, 9]]), 9)):
        clock, times, works = WorkingClock(downtime), np.arange(200), np.ones(200, dtype=bool)
        for begin, end in downtime.until(200):
            works[begin:end] = False
        assert (clock.reading(times) == np.cumsum(works) - works).all()
        assert (clock.begin(np.arange(works.sum())) == times[works]).all()
        assert (clock.end(1 + np.arange(works.sum())) == 1 + times[works]).all()


def test_setups_by_family_are_never_spelled_out():
    count, names = 5000, [f"F{family}" for family in range(20)]
    setups = FamilySetups(names, 7 - 7 * np.eye(20), [names[job % 20] for job in range(count)])
    shifts = [[100 * day + 60, 100 * day + 100] for day in range(365)]
    instance = Instance([Job(due=500)] * count, [Stage([Machine([4] * count, down=shifts)], setups=setups)])
    objective = "makespan + tardiness + setup-time"
    raise_bound(run_on(Instance(JOBS, [stage(down=shifts, setups=CHANGE)]), "hybrid", objective, 100), 1)  # compiles
    tracemalloc.start()
    run = raise_bound(run_on(instance, "hybrid", objective, iterations=100), 1)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most < 8 * count**2 / 2
    assert run.board.part("setup-time") == 19 * 7
    assert sorted(run.hint) == list(range(count))
