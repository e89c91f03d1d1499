"""The lanes for weighted flow time and tardiness, and the iterated greedy on them."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.problem.problem import Problem
from flowgap.heuristics.permutation import flow_greedy, flow_line
from flowgap.heuristics.permutation.flow_moves import make_best_move, new_trials

import naive
from strategies import AROUND_LANE_COUNTS, random_times, tables
from sweeps import examples


def dated(times, objective, seed=0, heaviest=3):
    """A shop with releases, availability, weights and due dates (some below 0, some none), and an order's value."""
    random, (jobs, machines), span = np.random.default_rng(seed), times.shape, int(times.max()) + 1
    release, available = random.integers(0, 3 * span, jobs).tolist(), random.integers(0, span, machines).tolist()
    due = [None if job % 5 == 4 else int(random.integers(-span, span * jobs)) for job in range(jobs)]
    due[0], weight = 1, [1, *random.integers(0, heaviest + 1, jobs - 1).tolist()]  # so that both units are 1

    def value(order):
        free, total = list(available), 0
        for job in order:
            ready = release[job]
            for machine, time in enumerate(times[job].tolist()):
                ready = free[machine] = max(ready, free[machine]) + time
            start = release[job] if objective == "flowtime" else due[job]
            total += 0 if start is None else weight[job] * max(ready - start, 0)
        return total

    stages = [Stage([Machine(row, available=each)]) for row, each in zip(times.T, available, strict=True)]
    return Instance([Job(None, *fields) for fields in zip(release, due, weight, strict=True)], stages), value


def swapped(order, a, b):
    return [order[b] if place == a else order[a] if place == b else job for place, job in enumerate(order)]


def assert_best_move_matches(line, trials, value, source, first, stop, shift):
    order = line.jobs.tolist()
    tried = [(naive.moved if shift else swapped)(order, source, target) for target in range(first, stop)]
    best = min(tried, key=value)
    assert make_best_move(line, trials, source, first, stop, shift, None) == (first + tried.index(best), value(best))
    assert line.jobs.tolist() == best


@examples(120)
@given(
    tables(jobs=AROUND_LANE_COUNTS, machines=(1, 2, 4), longest=(0, 3, 99, 9999, 10**9)),
    st.sampled_from(["flowtime", "tardiness"]),
    st.sampled_from([3, 3, 60_000]),
    st.randoms(use_true_random=False),
)
def test_the_best_shift_or_swap_equals_its_naive_twin(times, objective, heaviest, random):
    instance, value = dated(times, objective, random.randrange(100), heaviest)
    line, jobs = flow_line.empty_line(Problem.of(instance, None, objective)), len(times)
    assert flow_line.assign(line, np.arange(jobs)) == value(range(jobs))
    trials = new_trials(line)
    for _ in range(6):
        first = random.randrange(jobs)
        stop = random.choice([first + 1, jobs])
        assert_best_move_matches(line, trials, value, random.randrange(jobs), first, stop, random.random() < 0.5)


@pytest.mark.parametrize(("edge", "below", "above"), [(2**16, np.uint16, np.uint32), (2**32, np.uint32, np.int64)])
@pytest.mark.parametrize("offset", [-2, -1, 0])
def test_completions_at_the_edge_of_a_lane_width(edge, below, above, offset):
    times = np.array([[1, 0], [2, 0], [0, 0], [3, edge + offset - 6]])
    line = flow_line.empty_line(Problem.of(Instance.from_times(times), None, "flowtime"))
    flow_line.assign(line, np.arange(4))
    trials = new_trials(line)
    assert trials.front.dtype == (below if offset < -1 else above)
    for source, target in np.ndindex(4, 4):
        assert_best_move_matches(
            line, trials, lambda order: naive.flowtime(times, order), source, target, target + 1, True
        )


@pytest.mark.parametrize("objective", ["flowtime", "tardiness"])
@pytest.mark.parametrize("jobs", range(1, 8))
def test_ig_sum_finds_the_optimum_of_a_small_shop(objective, jobs):
    instance, value = dated(random_times(jobs, 3, jobs), objective, jobs)
    result = flowgap.solve(instance, objective=objective, method="ig-sum", iterations=200, threads=1)
    assert result.bound <= min(map(value, permutations(range(jobs)))) == result.value


def test_auto_searches_for_the_tardiness_on_lanes():
    instance, value = dated(random_times(40, 5), "tardiness")
    result = flowgap.solve(instance, objective="tardiness", iterations=200, threads=2)
    assert result.stats["insertions"] > 10**4
    assert result.bound <= result.value == value(result.schedule.order)


def test_an_iteration_in_a_very_large_shop_does_a_limited_amount_of_work():
    instance = Instance.from_times(times := random_times(5000, 20))
    result = flowgap.solve(instance, objective="flowtime", method="ig-sum", iterations=1, threads=1)
    assert 0 < result.stats["insertions"] * times.size < 1.2 * flow_greedy._MOST_WORK
