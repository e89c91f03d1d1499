"""Each kernel against its naive twin, in every lane width."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowgap.core.kernels import rng
from flowgap.heuristics.permutation.insertion import assign, empty_line, insert, makespan, put, take
from flowgap.heuristics.permutation.iterated_greedy import descend
from flowgap.heuristics.permutation.moves import price_moves
from flowgap.heuristics.permutation.ruiz_stuetzle import begin_descent, descend_once, new_descent

import naive
from strategies import AROUND_LANE_COUNTS, tables

any_table = tables(jobs=AROUND_LANE_COUNTS, machines=(1, 2, 3, 5))


def whole_line(times):
    line = empty_line(times)
    assign(line, np.arange(len(times)))
    return line


def assert_moves_match(times, line, batch, size, first, stop):
    order = line.jobs.tolist()
    price_moves(line, batch, size, first, stop)
    for lane in range(size):
        expected = [
            line.barred if target == batch + lane else naive.makespan(times, naive.moved(order, batch + lane, target))
            for target in range(first, stop)
        ]
        assert line.values[first:stop, lane].tolist() == expected
        assert line.least[0, lane] == min(expected)


@given(any_table, st.data())
def test_price_moves(times, data):
    line, jobs = whole_line(times), len(times)
    size = data.draw(st.sampled_from([1, min(jobs, line.values.shape[1]), min(jobs, 5)]))
    batch = data.draw(st.integers(0, jobs - size))
    first, stop = data.draw(st.integers(0, batch)), data.draw(st.integers(batch + size, jobs))
    assert_moves_match(times, line, batch, size, first, stop)
    assert line.counts[0]["insertions"] == size * (stop - first - 1)


@pytest.mark.parametrize(("edge", "below", "above"), [(2**16, np.uint16, np.uint32), (2**32, np.uint32, np.int64)])
@pytest.mark.parametrize("offset", [-3, -2, -1, 0, 1])
def test_makespans_at_the_edge_of_a_lane_width(edge, below, above, offset):
    times = np.array([[1, 0], [2, 0], [0, 0], [3, edge + offset - 6]])
    line = whole_line(times)
    assert line.values.dtype == (below if offset < -1 else above)
    assert makespan(line) == edge + offset
    assert_moves_match(times, line, 0, 4, 0, 4)
    assert insert(line, take(line, 3), 3, 3, None) == edge + offset


@given(any_table)
def test_insert_takes_the_first_best_position(times):
    line, order = empty_line(times), []
    for job in range(len(times)):
        order = naive.best_insertion(times, order, job)
        assert insert(line, job, 0, job, None) == naive.makespan(times, order)
    assert line.jobs.tolist() == order


@given(any_table, st.randoms(use_true_random=False))
def test_edits_never_leave_a_stale_front(times, random):
    line, jobs = whole_line(times), len(times)
    for _ in range(10):
        order, source, target = line.jobs.tolist(), random.randrange(jobs), random.randrange(jobs)
        if random.random() < 0.5:
            put(line, target, take(line, source))
        else:
            assign(line, np.array(naive.moved(order, source, target)))
        assert line.jobs.tolist() == naive.moved(order, source, target)
        assert makespan(line) == naive.makespan(times, line.jobs)
        assert_moves_match(times, line, random.randrange(jobs), 1, 0, jobs)


@given(tables(jobs=(1, 2, 8, 9, 17, 33), machines=(1, 2, 4)))
def test_the_published_descent_makes_the_papers_moves(times):
    line, descent, random = whole_line(times), new_descent(len(times)), rng.generator(0)
    order = line.jobs.tolist()
    begin_descent(line, descent)
    steps = 0
    while descend_once(line, descent, random):
        job, steps = descent.jobs[steps % len(times)], steps + 1
        tried = naive.best_insertion(times, [other for other in order if other != job], job)
        if naive.makespan(times, tried) < naive.makespan(times, order):
            order = tried
        assert line.jobs.tolist() == order
    for job in order:
        tried = naive.best_insertion(times, [other for other in order if other != job], job)
        assert naive.makespan(times, tried) == naive.makespan(times, order)


@given(any_table, st.integers(1, 50))
def test_the_tuned_descent_keeps_a_permutation_and_never_worsens(times, reach):
    line = whole_line(times)
    descend(line, 0, len(times), reach, rng.generator(0))
    assert sorted(line.jobs) == list(range(len(times)))
    assert makespan(line) == naive.makespan(times, line.jobs) <= naive.makespan(times, range(len(times)))
