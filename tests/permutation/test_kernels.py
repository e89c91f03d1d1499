"""Each kernel against its naive twin, in every lane width."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowgap.core.kernels import rng
from flowgap.core.problem.variants import BLOCKING, NO_IDLE, PLAIN, SETUPS_AHEAD
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation.insertion import assign, empty_line, insert, makespan, put, take
from flowgap.heuristics.permutation.iterated_greedy import descend
from flowgap.heuristics.permutation.moves import new_batch, price_moves
from flowgap.heuristics.permutation.ruiz_stuetzle import begin_descent, descend_once, new_descent

import naive
from strategies import AROUND_LANE_COUNTS, tables
from sweeps import examples

any_table = tables(jobs=AROUND_LANE_COUNTS, machines=(1, 2, 3, 5))
each_variant = pytest.mark.parametrize("variant", [PLAIN, BLOCKING, NO_IDLE, SETUPS_AHEAD])


def shop_of(times, variant, longest_setup=None):
    """The shop, and the naive makespan of an order in it. Setups are by family, and obey no triangle inequality."""
    if variant != SETUPS_AHEAD:
        twin = {PLAIN: naive.makespan, BLOCKING: naive.blocking_makespan, NO_IDLE: naive.no_idle_makespan}[variant]
        return Makespan(times, variant), partial(twin, times)
    random, families = np.random.default_rng(times.sum()), 1 + times.sum() % (2 * len(times))
    family = np.append(random.integers(0, families, len(times)), families)
    most = 2 * times.max() if longest_setup is None else longest_setup
    pairs = random.integers(0, most + 1, (families + 1, families + 1, times.shape[1]))
    pairs[:, -1] = 0
    twin = naive.makespan_with_setups_ahead(pairs[family][:, family].transpose(2, 0, 1))
    return Makespan(times, variant, family, pairs), partial(twin, times)


def whole_line(shop):
    """Its groups of jobs, where it has any, are scattered over the sequence."""
    line = empty_line(shop, order=np.random.default_rng(0).permutation(len(shop.times)))
    assign(line, np.arange(len(shop.times)))
    return line, new_batch(line, shop.lane())


def assert_moves_match(value, line, batch, first, stop, reach):
    """Each job from `first` up to `stop` must be priced once, whichever group it is in."""
    order, priced = line.jobs[: line.counts[0]["length"]].tolist(), []
    for group in range(-(-len(line.jobs) // batch.values.shape[1]) if hasattr(line.evaluator, "groups") else 1):
        low, high = price_moves(line, batch, first, stop, group, reach)
        for lane, source in enumerate(batch.sources[0].tolist()):
            if source == batch.barred:
                assert batch.least[0, lane] == batch.barred
                continue
            assert low <= max(source - reach, 0) <= min(source + reach, len(order) - 1) < high
            expected = [
                batch.barred if to == source else value(naive.moved(order, source, to)) for to in range(low, high)
            ]
            assert batch.values[low:high, lane].tolist() == expected
            assert batch.least[0, lane] == min(expected)
            priced.append(source)
    assert sorted(priced) == list(range(first, stop))


@each_variant
@examples(60)
@given(any_table, st.data())
def test_price_moves(variant, times, data):
    shop, value = shop_of(times, variant)
    line, batch = whole_line(shop)
    jobs = len(times) - data.draw(st.integers(0, min(2, len(times) - 1)))
    for _ in range(len(times) - jobs):
        take(line, jobs // 2)
    size = data.draw(st.sampled_from([1, min(jobs, batch.values.shape[1]), min(jobs, 5)]))
    first = data.draw(st.integers(0, jobs - size))
    assert_moves_match(value, line, batch, first, first + size, data.draw(st.sampled_from([0, 3, jobs])))


def test_each_priced_position_counts_as_an_insertion():
    line, batch = whole_line(Makespan(np.ones((20, 2), dtype=np.int64)))
    assert price_moves(line, batch, 5, 9, 0, 3) == (2, 12)
    assert line.counts[0]["insertions"] == 4 * 9


@each_variant
@pytest.mark.parametrize(("edge", "below", "above"), [(2**16, np.uint16, np.uint32), (2**32, np.uint32, np.int64)])
@pytest.mark.parametrize("offset", [-3, -2, -1, 0, 1])
def test_makespans_at_the_edge_of_a_lane_width(variant, edge, below, above, offset):
    times = np.array([[1, 0], [2, 0], [0, 0], [3, edge + offset - 6]])
    shop, value = shop_of(times, variant, longest_setup=0)
    line, batch = whole_line(shop)
    assert batch.values.dtype == (below if offset < -1 else above)
    assert makespan(line) == edge + offset
    assert_moves_match(value, line, batch, 0, 4, 4)
    assert insert(line, take(line, 3), 3, 3, None) == edge + offset


@each_variant
@examples(40)
@given(any_table)
def test_insert_takes_the_first_best_position(variant, times):
    shop, value = shop_of(times, variant)
    line, order = empty_line(shop), []
    for job in range(len(times)):
        order = naive.best_insertion(times, order, job, lambda _, tried: value(tried))
        assert insert(line, job, 0, job, None) == value(order)
    assert line.jobs.tolist() == order


@each_variant
@examples(40)
@given(any_table, st.randoms(use_true_random=False))
def test_edits_never_leave_a_stale_front(variant, times, random):
    shop, value = shop_of(times, variant)
    (line, batch), jobs = whole_line(shop), len(times)
    for _ in range(10):
        order, source, target = line.jobs.tolist(), random.randrange(jobs), random.randrange(jobs)
        if random.random() < 0.5:
            put(line, target, take(line, source))
        else:
            assign(line, np.array(naive.moved(order, source, target)))
        assert line.jobs.tolist() == naive.moved(order, source, target)
        assert makespan(line) == value(line.jobs.tolist())
        assert_moves_match(value, line, batch, position := random.randrange(jobs), position + 1, jobs)


@each_variant
@given(tables(), st.randoms(use_true_random=False))
def test_the_limits_that_choose_the_lanes_hold(variant, times, random):
    shop, value = shop_of(times, variant)
    order = random.sample(range(len(times)), len(times))
    rest = order[1:]
    for position in range(len(order)):
        before = value(naive.inserted(rest, position, order[0]))
        assert max(value(rest), value(order)) <= min(before + shop.longest_move, shop.longest)


@given(tables(jobs=(1, 2, 8, 9, 17, 33), machines=(1, 2, 4)))
def test_the_published_descent_makes_the_papers_moves(times):
    (line, batch), descent, random = whole_line(Makespan(times)), new_descent(len(times)), rng.generator(0)
    order = line.jobs.tolist()
    begin_descent(line, descent)
    steps = 0
    while descend_once(line, batch, descent, random):
        job, steps = descent.jobs[steps % len(times)], steps + 1
        tried = naive.best_insertion(times, [other for other in order if other != job], job)
        if naive.makespan(times, tried) < naive.makespan(times, order):
            order = tried
        assert line.jobs.tolist() == order
    for job in order:
        tried = naive.best_insertion(times, [other for other in order if other != job], job)
        assert naive.makespan(times, tried) == naive.makespan(times, order)


@each_variant
@examples(40)
@given(tables(jobs=AROUND_LANE_COUNTS, machines=(1, 2, 5), longest=(0, 3, 99)), st.integers(1, 50))
def test_the_tuned_descent_keeps_a_permutation_and_never_worsens(variant, times, reach):
    shop, value = shop_of(times, variant)
    line, batch = whole_line(shop)
    descend(line, batch, 0, len(times), reach, rng.generator(0))
    assert sorted(line.jobs) == list(range(len(times)))
    assert makespan(line) == value(line.jobs.tolist()) <= value(list(range(len(times))))
