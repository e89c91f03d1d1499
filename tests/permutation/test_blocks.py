from collections import deque
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

import flowgap
from benchmarks.permutation_papers import BOUNDS_OF_1993
from flowgap import Block, Instance
from flowgap.heuristics.permutation import blocks, grabowski_pempera
from flowgap.heuristics.permutation.insertion import assign

import naive
from strategies import hybrid_shops, random_times, tables
from sweeps import examples


def analysed(times, starred=False):
    state = blocks.new_blocks(times, starred)
    assign(state.line, np.arange(len(times)))
    blocks.find_turns(state)
    return state


def block_moves(state):
    """Each move from inside a block into another, with the block and Δ."""
    for k, target in np.ndindex(state.times.shape[1], state.times.shape[1]):
        (first, last), (low, high) = blocks.inside(state.turns, k), blocks.landing(state.turns, k, target)
        for a in range(first, last + 1 if k != target else 0):
            yield from ((a, b, target, state.times[a, target] - state.times[a, k]) for b in range(low, high + 1))


@given(tables(jobs=(1, 2, 5, 12)))
def test_theorem_2_holds_for_every_move(times):
    state, order = analysed(times), list(range(len(times)))
    assert sum(times[a : b + 1, k].sum() for k, (a, b) in enumerate(pairwise(state.turns))) == naive.makespan(
        times, order
    )
    for a, b, _, delta in block_moves(state):
        assert naive.makespan(times, naive.moved(order, a, b)) >= naive.makespan(times, order) + delta


@pytest.mark.parametrize("starred", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_representatives_equal_their_definition(starred, seed):
    times, tabu, order = random_times(36, 4, seed), [(9, 3), (20, 12), (33, 30), (2, 25)], list(range(36))
    state, record = analysed(times, starred), naive.makespan(times, order) - 40
    moves = [move for move in block_moves(state) if move[3] < 0]
    if starred:
        moves = [
            (a, b)
            for a, b, *rating in moves
            if rating[::-1] == min([d, k] for x, y, k, d in moves if x == a and (y < a) == (b < a))
        ]
    moves = [move[:2] for move in moves] + [
        pair[::way] for pair in pairwise(state.turns) for way in (1, -1) if pair[0] < pair[1]
    ]
    expected = np.full(36, blocks.NEVER)
    for a, b in moves:
        value = naive.makespan(times, naive.moved(order, a, b))
        undone = [(j, a) for j in range(a + 1, b + 1)] + [(a, j) for j in range(b, a)]
        if value < record or not set(undone) & set(tabu):
            expected[a] = min(expected[a], value)
    blocks.find_representatives(state, np.array(tabu), record, np.inf)
    assert state.values.tolist() == expected.tolist()


@pytest.mark.parametrize("first", [1, 41])
@pytest.mark.slow
def test_gp_m_comes_close_to_taillards_bounds_in_2000_iterations(first):
    values = {n: flowgap.solve(f"ta{n}", method="gp-m", iterations=2000).value for n in range(first, first + 10)}
    assert np.mean([100 * (value / BOUNDS_OF_1993[n] - 1) for n, value in values.items()]) == pytest.approx(0, abs=0.3)


def test_the_search_ends_when_no_backtrack_is_left():
    result = flowgap.solve(
        "ta011", method="gp-m-star", parameters={"patience": 5, "later_patience": 2}, iterations=10**12
    )
    assert 5 < result.stats["iterations"] < 500


def test_the_blocks_of_a_small_schedule():
    schedule = flowgap.check(Instance.from_times([[3, 1], [2, 4], [3, 4]]), sequence="1 2 3").schedule
    assert flowgap.critical_blocks(schedule) == [
        Block("M1", "M1", ("J1", "J2"), 0, 5),
        Block("M2", "M2", ("J2", "J3"), 5, 13),
    ]
    (line,) = flowgap.plot_gantt(schedule).lines
    assert (line.get_label(), line.get_xdata().tolist()) == ("critical path", [0, 3, 3, 5, 5, 9, 9, 13])


@pytest.mark.parametrize("shop", ["permutation", "no-wait"])
@given(times=tables(jobs=(1, 4, 12), longest=(1, 3, 99)))
def test_a_critical_path_spans_the_makespan(shop, times):
    verdict = flowgap.check(Instance.from_times(times), sequence=range(len(times)), shop=shop)
    path = flowgap.critical_blocks(verdict.schedule)
    assert (path[0].start, path[-1].end) == (0, verdict.value)
    assert all(
        one.jobs[-1] == two.jobs[0] and (shop == "no-wait" or one.end == two.start) for one, two in pairwise(path)
    )


@examples(30)
@given(hybrid_shops(jobs=(6,)))
def test_a_hybrid_path_reaches_back_to_a_release_or_an_availability(instance):
    path = flowgap.critical_blocks(flowgap.solve(instance, shop="hybrid", method="spt"))
    beginnings = {job.release for job in instance.jobs} | {
        m.available for stage in instance.stages for m in stage.machines
    }
    assert all(block.start in beginnings for block in path[:1])


def test_a_swap_of_neighbours_is_one_move_so_that_no_backtrack_repeats_it():
    for seed in range(20):
        moves = grabowski_pempera._representatives(analysed(random_times(8, 6, seed), False), deque(), 10**6, 10**6)
        swaps = [min(move[1:]) for move in moves if abs(move.source - move.target) == 1]
        assert len(swaps) == len(set(swaps))
