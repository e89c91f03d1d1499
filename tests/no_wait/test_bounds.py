from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap import Instance
from flowgap.bounds.no_wait import ng_path
from flowgap.bounds.no_wait.enumeration import enumerate_paths
from flowgap.bounds.no_wait.graph import FAR, Graph, exact_prices
from flowgap.bounds.no_wait.memories import Memories, cycles_of, merged, refined
from flowgap.core.timing.tour import Tour
from flowgap.methods.table import call

import naive
from strategies import random_times, run_on, tables

OBJECTIVES = pytest.mark.parametrize("objective", ["flowtime", "makespan"])


def paths(graph, layer=0, node=0):
    here = graph.layers[layer]
    if layer == len(graph.layers) - 1:
        return {()} if here.first[node] < here.first[node + 1] else set()
    heads = here.head[here.first[node] : here.first[node + 1]]
    return {(int(graph.layers[layer + 1].job[head]), *rest) for head in heads for rest in paths(graph, layer + 1, head)}


def five_jobs():
    run = run_on(random_times(5, 4), "no-wait", "flowtime")
    tour = Tour.of(run.problem)
    graph, prices = Graph.complete(tour, run.budget), exact_prices(tour, np.array([300.5, 10, 0, 250, -40]))
    return tour, graph, prices, graph.completions(prices)


@OBJECTIVES
@pytest.mark.parametrize("method", ["assignment", "pq-lagrangian"])
@given(times=tables())
def test_a_bound_is_at_most_the_optimum(method, objective, times):
    proved = flowgap.bound(Instance.from_times(times), shop="no-wait", objective=objective, method=method)
    assert times.sum(axis=1).max() <= proved.value <= naive.optimum(times, naive.no_wait(objective))


def test_the_lagrangian_reaches_the_lp_value():
    proved = flowgap.bound("ta031", method="pq-lagrangian", **NO_WAIT)
    assert proved.value == 75611
    assert 75610.6 < proved.stats["relaxation"] < 75610.705


@OBJECTIVES
@pytest.mark.parametrize("method", ["ng-path", "auto"])
@settings(max_examples=50)
@given(times=tables(jobs=range(1, 8)))
def test_exact_methods_agree_with_enumeration(method, objective, times):
    result = flowgap.solve(Instance.from_times(times), shop="no-wait", objective=objective, method=method)
    assert result.value == result.bound == naive.optimum(times, naive.no_wait(objective))


@OBJECTIVES
@given(times=tables(jobs=range(1, 7)))
def test_the_proof_needs_neither_a_good_incumbent_nor_good_prices(objective, times):
    run = run_on(times, "no-wait", objective)
    call("nn", run)
    list(ng_path.rounds(run, np.zeros(len(times)), memory=1))
    assert run.board.bound * run.problem.unit == naive.optimum(times, naive.no_wait(objective))


def test_ng_path_proves_the_papers_optima():
    results = [flowgap.solve(f"ta{number}", method="ng-path", **NO_WAIT) for number in range(1, 31)]
    assert [(result.value, result.bound) for result in results] == [(TABLE_6[i],) * 2 for i in range(1, 31)]


@pytest.mark.parametrize(("name", "optimum"), [("ta031", 75668), ("ta041", 113908), ("ta051", 172740)])
def test_auto_proves_fifty_jobs(name, optimum):
    result = flowgap.solve(name, time_limit=600, **NO_WAIT)
    assert (result.value, result.status) == (optimum, "optimal")


def test_with_too_little_memory_it_proves_a_lower_ceiling():
    result = flowgap.solve("ta051", method="ng-path", parameters={"memory": 0.01}, time_limit=600, **NO_WAIT)
    assert flowgap.bound("ta051", method="pq-lagrangian", **NO_WAIT).value < result.bound < 172740


def test_pruning_keeps_every_path_up_to_the_limit():
    tour, graph, prices, completions = five_jobs()
    priced = {
        walk: (tour.value(np.array(walk)) << prices.shift) + prices.of.sum() - prices.of[list(walk)].sum()
        for walk in paths(graph)
    }
    limit = sorted(priced.values())[40]
    pruned = graph.keeping(values <= limit for values in graph.through(prices, completions))
    assert completions[0][0] == min(priced.values())
    assert {walk for walk in priced if priced[walk] <= limit} <= paths(pruned) < paths(graph)


def test_memories_remove_just_the_walks_with_their_cycles():
    _, graph, prices, completions = five_jobs()
    cycles = cycles_of(np.array([[0, 1, 0, 3, 4], [3, 2, 4, 1, 2]]))
    assert cycles == [(0, 1), (2, 4, 1)]
    split = refined(graph, Memories(5).forbid(cycles), prices, completions, FAR, most=10**6)
    barred = ("0, 1, 0", "2, 4, 2", "2, 4, 1, 2")
    assert paths(split) == paths(merged(split)) == {w for w in paths(graph) if not any(c in str(w) for c in barred)}
    assert refined(graph, Memories(5).forbid(cycles), prices, completions, FAR, most=50) is None


@pytest.mark.parametrize("width", [1, 3, 100])
def test_a_narrow_enumeration_still_bounds_what_it_dropped(width):
    tour, graph, prices, completions = five_jobs()
    optimum = min(tour.value(np.array(order)) for order in permutations(range(5)))
    order, dropped = enumerate_paths(graph, prices, completions, FAR, width)
    assert min(tour.value(order), dropped >> prices.shift) <= optimum
    assert (dropped == FAR) == (width == 100)
