import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.bounds.hybrid import idle
from flowgap.bounds.hybrid.crowding import Approach, Edge
from flowgap.bounds.hybrid.edges import edges
from flowgap.core.runtime.budget import Budget

import naive_hybrid
from shared_data import DATA, best_known_rows, needs_shared
from strategies import GOALS, hybrid_shops, run_on
from sweeps import sample, sweep, width


def bound(instance, method="edges", objective="makespan", **options):
    return flowgap.bound(instance, shop="hybrid", objective=objective, method=method, time_limit=600, **options).value


def identical(*stages, jobs=None):
    """Each stage is its times and its number of machines."""
    return Instance(jobs or [Job()] * len(stages[0][0]), [Stage.identical(*stage) for stage in stages])


def crowded_shop(seed):
    """Six jobs in a shop whose stages are about equally loaded, with one of several kinds of extra data."""
    random, count = np.random.default_rng(seed), 6
    releases = random.integers(0, 15, count) * (seed % 3 == 1)
    jobs = [Job(None, release, due) for release, due in zip(releases, random.integers(10, 40, count), strict=True)]

    def stage(machines):
        times = random.integers(1, 8 * machines, count)
        if seed % 3 < 2:
            return Stage.identical(np.where(random.random(count) < 0.1, None, times), machines)
        parts = [Machine(times + random.integers(0, 2, count), None, random.integers(0, 6)) for _ in range(machines)]
        return Stage(parts, setups=random.integers(0, 2, (count, count)))

    return Instance(jobs, [stage(machines) for machines in random.integers(1, 4, random.integers(2, 4))])


def list_schedules(heads, lengths, available):
    """The starts of the jobs in every order, each on the machine that is free first. A job of no length just passes."""
    found = set()
    for order in permutations(np.flatnonzero(lengths)):
        free, starts = list(available), list(heads)
        for job in order:
            free.sort()
            starts[job] = max(free[0], heads[job])
            free[0] = starts[job] + lengths[job]
        found.add(tuple(starts))
    return np.array(list(found))


def naive_idle(heads, lengths, available, horizon):
    work = np.clip(horizon - list_schedules(heads, lengths, available), 0, lengths).sum(axis=1)
    return len(available) * horizon - work.max()


@pytest.mark.parametrize(("objective", "share"), GOALS)
@given(instance=hybrid_shops())
def test_the_bound_lies_between_the_stage_bound_and_the_optimum(objective, share, instance):
    simple, found = (bound(instance, method, objective, lambda_=share) for method in ("stage", "edges"))
    assert simple <= found <= float(naive_hybrid.optimum(instance, objective, share))


@pytest.mark.slow
@pytest.mark.parametrize(("objective", "times"), [("makespan", 20), ("max-tardiness", 5)])
@sweep
def test_the_bound_beats_the_stage_bound_on_crowded_shops_and_never_passes_the_optimum(objective, times):
    beaten, seeds = 0, range(width(60, narrow=22))
    for instance in map(crowded_shop, seeds):
        best = flowgap.solve(instance, shop="hybrid", objective=objective, method="enumerate", time_limit=600)
        simple, found = bound(instance, "stage", objective), bound(instance, "edges", objective)
        assert simple <= found <= best.value == best.bound
        beaten += found > simple
    assert beaten >= times * len(seeds) / 60


@sweep
def test_the_least_idle_time_is_that_of_the_best_order():
    for seed in range(width(300)):
        random = np.random.default_rng(seed)
        heads, lengths = random.integers(0, random.choice([3, 8, 20]), (2, random.integers(1, 7)))
        available, horizon = np.sort(random.integers(0, 4, random.integers(1, 4))), int(random.integers(0, 25))
        opening = idle.least_idle(heads, lengths, available, horizon, 0, Budget())
        assert opening.idle == naive_idle(heads, lengths, available, horizon)
        assert (
            opening.idle == len(available) * horizon - np.minimum(horizon - opening.starts, lengths[opening.jobs]).sum()
        )


@sweep
def test_a_search_that_is_cut_short_still_gives_a_bound(monkeypatch):
    monkeypatch.setattr(idle, "_PIECE", 1)
    for seed in sample(range(100)):
        monkeypatch.setattr(idle, "_MOST_PIECES", 3 * seed)
        heads, lengths = np.random.default_rng(seed).integers(0, 12, (2, 5))
        problem = heads, lengths, np.array([0, 1]), 14
        assert idle.least_idle(*problem, 0, Budget()).idle <= naive_idle(*problem)


@sweep
def test_branching_ends_at_the_least_idle_time_behind_another_stage_if_it_watches_every_job():
    for seed in range(width(60)):
        random = np.random.default_rng(seed)
        releases, lengths = random.integers(0, 4, 4), random.integers(0, 9, (2, 4))
        machines, available = np.array([random.integers(1, 3), 2]), np.array([0, 2])
        edge = Edge(Approach(np.array([releases, releases + lengths[0]]), lengths, machines, available), 15)
        while not edge.settled:
            edge.step(Budget())
        arrivals = list_schedules(releases, lengths[0], [0] * machines[0]) + lengths[0]
        assert edge.idle == min(naive_idle(heads, lengths[1], available, 15) for heads in arrivals)


@pytest.mark.parametrize(
    ("instance", "simple", "raised"),
    [
        # One machine feeds two, which so begin at 2 and 4 and not both at 2: (2 + 4 + 30) / 2 = 18, the optimum.
        (identical(([2] * 4, 1), ([9, 7, 7, 7], 2)), 17, 18),
        # The same shop backwards.
        (identical(([9, 7, 7, 7], 2), ([2] * 4, 1)), 17, 18),
        # Both edges at once: (2 + 4 + 30 + 4 + 2) / 2 = 21.
        (identical(([2] * 4, 1), ([9, 7, 7, 7], 2), ([2] * 4, 1)), 19, 21),
        # Two short jobs have the least heads, but the long ones cannot begin before 5 and 7: (5 + 7 + 30) / 2 = 21.
        (identical(([1, 1, 5, 7, 7], 5), ([1, 1, 10, 10, 10], 2)), 20, 21),
    ],
)
def test_shops_worked_by_hand(instance, simple, raised):
    assert (bound(instance, "stage"), bound(instance)) == (simple, raised)


def test_due_dates_count_as_tails_and_a_job_without_one_does_not_count():
    instance = identical(([2, 2, 2, 2, 50], 1), ([9, 7, 7, 7, 50], 2), jobs=[Job(due=10)] * 4 + [Job()])
    assert (bound(instance, "stage", "max-tardiness"), bound(instance, "edges", "max-tardiness")) == (7, 8)


@pytest.mark.parametrize("seconds", [0, math.inf])
def test_a_large_shop_ends_with_no_time_and_with_no_limit(seconds):
    random = np.random.default_rng(0)
    jobs = [Job(release=release) for release in random.integers(0, 50_000, 5000)]
    instance = identical(*((random.integers(1, 100, 5000), machines) for machines in (4, 5, 4)), jobs=jobs)
    run = run_on(instance, "hybrid", "makespan").within(Budget(seconds))
    edges(run)
    assert run.board.bound >= bound(instance, "stage")


@needs_shared
@sweep
def test_the_bound_reaches_the_published_ones_on_average_and_passes_no_known_schedule():
    ratios = []
    for row in sample(best_known_rows("hybrid_naderi_makespan")[::10]):
        found = bound(flowgap.read(DATA / "hybrid" / "naderi_ruiz_roshanaei" / f"{row['instance']}.txt"))
        assert found <= int(row["upper_bound"])
        ratios.append(found / int(row["lower_bound"]))
    assert np.mean(ratios) >= 1
