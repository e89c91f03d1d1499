"""Random instances for property tests."""

from datetime import timedelta
from functools import cache

import numpy as np
from hypothesis import strategies as st

from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime.budget import Budget

AROUND_LANE_COUNTS = (1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 40)


@st.composite
def tables(draw, jobs=range(1, 7), machines=range(1, 6), longest=(0, 1, 3, 99, 9999, 10**9)):
    """Times with jobs as rows. Short ranges give zeros and ties; long ones need wider lanes."""
    shape = draw(st.sampled_from(jobs)), draw(st.sampled_from(machines))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = random.integers(0, draw(st.sampled_from(longest)) + 1, shape)
    return times * (random.random(shape) >= draw(st.sampled_from([0, 0, 0.4])))


def hybrid_shops(jobs=(1, 2, 3, 3, 4), stages=(1, 2, 3), machines=(1, 2, 3)):
    """Any mix of fields, with zeros, decimals, skips, useless machines and setups that obey no triangle inequality."""
    return st.integers(0, 199).map(lambda seed: hybrid_shop(seed, jobs, stages, machines))


@cache  # so that all tests share one enumeration of each
def hybrid_shop(seed, jobs, stages, machines):
    random = np.random.default_rng(seed)
    count, longest, scale = random.choice(jobs), random.choice([1, 4, 30, 30]), random.choice([1, 1, 4, 10])

    def numbers(chance, *shape, most=longest):
        return random.integers(0, most + 1, shape) / scale * (random.random() < chance)

    def stage():
        times = numbers(1, random.choice(machines), count)
        times = np.where(random.random(times.shape) < random.choice([0, 0, 0.4]), None, times)
        if random.random() < 0.25:
            return Stage.identical(times[0], len(times))
        parts = [Machine(row, None, float(numbers(0.5)), numbers(0.6, count)) for row in times]
        return Stage(parts, setups=numbers(0.8, count, count, most=2 * longest))

    due = np.where(random.random(count) < 0.2, None, numbers(1, count, most=4 * longest))
    weights = random.integers(0, 4, count) / 2 if random.random() < 0.5 else [1] * count
    parts = [Job(None, *fields) for fields in zip(numbers(0.6, count), due, weights, strict=True)]
    return Instance(parts, [stage() for _ in range(random.choice(stages))])


PUBLISHED_GOALS = [
    *((term, 1) for term in ("makespan", "flowtime", "tardiness", "tardy-jobs")),
    ("makespan-tardy", 0.05),
    ("0.5*makespan + tardiness + 3*tardy-jobs", 1),
]
"""Objectives, each with a lambda, that the hybrid paper's methods take too."""
TERMS = ("makespan", "flowtime", "tardiness", "max-tardiness", "tardy-jobs", "setup-time")
"""Those that need no old plan."""
SUMS = ["tardiness + 0.1*setup-time", "makespan + 0.25*flowtime + 2*tardy-jobs + 3*max-tardiness + setup-time"]
GOALS = [*PUBLISHED_GOALS, *((objective, 1) for objective in ("setup-time", "max-tardiness", *SUMS))]


def random_times(jobs, machines, seed=0):
    return np.random.default_rng(seed).integers(1, 100, (jobs, machines))


def run_on(times, shop, objective, iterations=None, lambda_=0.5):
    """A run for a test that calls a method's parts directly."""
    budget = Budget(iterations=iterations)
    instance = times if isinstance(times, Instance) else Instance.from_times(times)
    return Run(Problem.of(instance, shop, objective, lambda_), budget, Board(budget))


HOSTILE_NAMES = ["=1+1", "</script><b>", r"$\frac{$", "[red]", "工序", 'a,"b";c']

calendars = st.builds(
    Calendar,
    st.sampled_from(["2027-01-04 06:00", "2027-01-08 13:47", "2027-01-09 23:10"]),
    st.sampled_from(["00:00-24:00", "08:00-12:00,12:30-16:00", "22:00-06:00", "06:00-14:00,14:00-22:00,23:00-01:00"]),
    st.sampled_from(["mon-sun", "mon-fri", "sat-mon,wed"]),
    st.sampled_from([(), ("2027-01-05", "2027-01-11")]),
)


def is_working(calendar, moment):
    """Whether the minute that begins then is worked, from the definition."""
    for shift in calendar.shifts.split(", "):
        begin, end = shift.split("-")
        clock = f"{moment:%H:%M}"
        for days_ago, inside in ((0, begin <= clock and (clock < end or end <= begin)), (1, clock < end <= begin)):
            day = moment.date() - timedelta(days=days_ago)
            if inside and f"{day:%a}".lower() in calendar.workdays and day not in calendar.holidays:
                return True
    return False


small_shops = st.one_of(
    st.tuples(hybrid_shops(), st.just("hybrid")),
    st.tuples(hybrid_shops(jobs=(3, 4, 5), machines=(1,)), st.sampled_from(["permutation", "no-wait"])),
)
"""Pairs of an instance and a kind of shop, small enough to enumerate."""


SUMMED = [
    "flowtime",
    "tardiness",
    "tardy-jobs",
    "tardiness + 0.1*setup-time",
    "0.3*flowtime + 5*tardy-jobs + setup-time",
]
ENDLESS = {"time_limit": 600, "threads": 1}
