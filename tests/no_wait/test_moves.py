from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given

from flowgap.heuristics.no_wait import chain, memory
from flowgap.heuristics.no_wait.neighbourhood import begin, make, move_count, price_moves, random_move

import naive
from strategies import random_times, run_on, tables
from sweeps import examples

OBJECTIVES = pytest.mark.parametrize("objective", ["flowtime", "makespan"])
KINDS = pytest.mark.parametrize("kind", ["shift", "swap"])


def neighbourhood(times, kind="shift", objective="flowtime", distance=None):
    return begin(run_on(times, "no-wait", objective), kind, distance, start="identity")


def moves(near):
    return [(p, q) for p in range(1, len(near.chain.jobs) - 1) for q in range(*price_moves(near, p)) if q != p]


def after(order, kind, p, q):
    if kind == "shift":
        return naive.moved(order, p - 1, q - 1)
    return [{order[p - 1]: order[q - 1], order[q - 1]: order[p - 1]}.get(job, job) for job in order]


@OBJECTIVES
@KINDS
@examples(25)
@given(times=tables())
def test_every_move_is_priced_and_made_as_it_would_be_from_scratch(objective, kind, times):
    times //= np.gcd.reduce(times, axis=None) or 1  # a chain counts in ticks
    near, value = neighbourhood(times, kind, objective), naive.no_wait(objective)
    for p, q in moves(near):
        order = near.chain.jobs[1:-1].tolist()
        price_moves(near, p)
        assert near.changes[q] == value(times, after(order, kind, p, q)) - value(times, order)
        make(near, p, q)
        assert near.chain.jobs[1:-1].tolist() == after(order, kind, p, q)
        assert near.chain.tally[0]["value"] == value(times, after(order, kind, p, q))


@OBJECTIVES
def test_every_exchange_of_stretches(objective):
    times = random_times(7, 4)
    walk = neighbourhood(times, objective=objective).chain
    for i, j, k in combinations(range(1, 9), 3):
        old = walk.jobs.tolist()
        chain.exchange(walk, i, j, k)
        assert walk.jobs.tolist() == old[:i] + old[j:k] + old[i:j] + old[k:]
        assert walk.tally[0]["value"] == naive.no_wait(objective)(times, walk.jobs[1:-1])
        assert walk.places[walk.jobs[1:]].tolist() == list(range(1, 9))


@KINDS
@pytest.mark.parametrize("distance", [1, 2, 5, None])
def test_the_distance_limits_listed_and_random_moves_alike(kind, distance):
    near = neighbourhood(random_times(7, 2), kind, distance=distance)
    assert max(abs(p - q) for p, q in moves(near)) == (distance or 6)
    assert len(moves(near)) == move_count(near)
    assert {random_move(near) for _ in range(1000)} == set(moves(near))


@KINDS
def test_the_memories_follow_every_move(kind):
    near = neighbourhood(random_times(6, 3), kind)
    recency, trajectory, made = memory.new_recency(6), memory.new_trajectory(6, seed=0), []
    for p, q in moves(near):
        old, code = near.chain.jobs.tolist(), np.uint64(memory.code_of(trajectory, near))
        new = [6, *after(old[1:-1], kind, p, q), 6]
        broken = set(pairwise(old)) - set(pairwise(new))
        assert memory.listed_arcs(recency, near, p, q, sum(map(len, made[-2:]))) == len(
            broken & set().union(*made[-2:])
        )
        foreseen = memory.code_after(trajectory, near, code, p, q)
        memory.list_arcs(recency, near, p, q)
        make(near, p, q)
        made.append(set(pairwise(new)) - set(pairwise(old)))
        assert foreseen == memory.code_of(trajectory, near)
    assert not memory.seen(trajectory, code)
    assert [memory.visit(trajectory, code) for _ in range(3)] == [1, 2, 3]
