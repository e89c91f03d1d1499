from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap import Instance
from flowgap.bounds.no_wait import ng_path
from flowgap.bounds.no_wait.enumeration import enumerate_paths
from flowgap.bounds.no_wait.graph import FAR, Graph, Prices, exact_prices
from flowgap.bounds.no_wait.memories import Memories, cycles_of, refined
from flowgap.bounds.no_wait.surcharges import surcharge, surcharges_of
from flowgap.core.timing.tour import Tour
from flowgap.methods.table import call

import naive
from strategies import random_times, run_on, tables
from sweeps import examples, sample, sweep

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
@examples(50)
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


@sweep
def test_ng_path_proves_the_papers_optima():
    numbers = sample(range(1, 31))
    results = [flowgap.solve(f"ta{number}", method="ng-path", **NO_WAIT) for number in numbers]
    assert [(result.value, result.bound) for result in results] == [(TABLE_6[i],) * 2 for i in numbers]


@pytest.mark.parametrize(("name", "optimum"), [("ta031", 75668), ("ta041", 113908), ("ta051", 172740)])
def test_auto_proves_fifty_jobs(name, optimum):
    result = flowgap.solve(name, time_limit=600, **NO_WAIT)
    assert (result.value, result.status) == (optimum, "optimal")


def test_with_too_little_memory_it_proves_a_lower_ceiling():
    result = flowgap.solve("ta051", method="ng-path", parameters={"memory": 0.01}, time_limit=600, **NO_WAIT)
    assert flowgap.bound("ta051", method="pq-lagrangian", **NO_WAIT).value < result.bound < 172740


def test_a_full_graph_is_enumerated_more_widely_before_its_ceiling_is_lowered(monkeypatch):
    widened = flowgap.solve("ta057", method="ng-path", iterations=400, **NO_WAIT)
    monkeypatch.setattr(ng_path._Proof, "is_closing", False)
    assert flowgap.solve("ta057", method="ng-path", iterations=400, **NO_WAIT).bound < widened.bound <= 167064


def test_the_enumeration_improves_the_incumbent_above_a_lowered_ceiling():
    run = run_on(flowgap.read("ta051"), "no-wait", "flowtime")
    call("nn", run)
    start = run.board.best.value
    list(ng_path.rounds(run, call("pq-lagrangian", run), memory=0.01))
    assert run.board.bound < 172740 <= run.board.best.value < start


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
    assert paths(split) == {w for w in paths(graph) if not any(c in str(w) for c in barred)}
    assert refined(graph, Memories(5).forbid(cycles), prices, completions, FAR, most=50) is None


@pytest.mark.parametrize("width", [1, 3, 100])
def test_a_narrow_enumeration_still_bounds_what_it_dropped(width):
    tour, graph, prices, completions = five_jobs()
    optimum = min(tour.value(np.array(order)) for order in permutations(range(5)))
    order, dropped = enumerate_paths(graph, prices, completions, FAR, width)
    assert min(tour.value(order), dropped >> prices.shift) <= optimum
    assert (dropped == FAR) == (width == 100)


@OBJECTIVES
@given(times=tables(jobs=range(2, 7)), width=st.sampled_from([1, 2, 5, 1000]), seed=st.integers(0, 99))
def test_an_enumeration_misses_no_sequence_up_to_its_limit(objective, times, width, seed):
    run, random = run_on(times, "no-wait", objective), np.random.default_rng(seed)
    tour = Tour.of(run.problem)
    graph = Graph.complete(tour, run.budget)
    prices = exact_prices(tour, random.uniform(0, tour.jobs * tour.longest, tour.jobs))
    optimum = min(tour.value(np.array(order)) for order in permutations(range(tour.jobs)))
    limit, completions = optimum << prices.shift, graph.completions(prices)
    order, dropped = enumerate_paths(graph, prices, completions, limit, width)
    assert dropped <= limit if order is None else tour.value(order) == optimum
    assert enumerate_paths(graph, prices, completions, limit - 1, width)[0] is None


def cheapest_by_visits(graph, prices, job):
    """For each [layer][node], the cheapest ways on that visit `job` never and once, counting the node's own job."""
    found = [[(prices.total, np.inf)]]
    for _, layer in graph.each(backwards=True):
        after, here = found[-1], []
        for own, first, stop in zip(layer.job, layer.first, layer.first[1:], strict=False):
            arcs = [((int(layer.cost[a]) << prices.shift) - prices.of[own], layer.head[a]) for a in range(first, stop)]
            never, once = (min(cost + after[head][visits] for cost, head in arcs) for visits in (0, 1))
            here.append((np.inf, never) if own == job else (never, once))
        found.append(here)
    return found[::-1]


@pytest.mark.parametrize("jobs", [3, 32, 33, 64, 65])
@pytest.mark.parametrize("slack", [2**14 - 1, 2**18])
def test_surcharges_equal_a_shortest_path_for_each_job(jobs, slack):
    run, random = run_on(random_times(jobs, 3), "no-wait", "flowtime"), np.random.default_rng(jobs)
    tour, orders = Tour.of(run.problem), np.array([random.permutation(jobs) for _ in range(3)])
    heads = [*orders.T, [0]]  # three sequences, and every walk that changes from one to another
    complete = Graph.complete(tour, run.budget)
    graph = complete.keeping(np.isin(layer.head, heads[k]) for k, layer in complete.each())
    prices = Prices(np.append(random.integers(0, 500, jobs), 0), 0, 0)
    completions = graph.completions(prices)
    twins = [cheapest_by_visits(graph, prices, job) for job in range(jobs)]
    for k, surcharges in enumerate(surcharges_of(graph, prices, completions, completions[0][0] + slack), 1):
        unit = 2**surcharges.coarseness
        for order in orders:
            node, before = list(graph.layers[k].job).index(order[k - 1]), set(order[: k - 1].tolist())
            visited = np.packbits([job in before for job in range(128)], bitorder="little").view(np.int64)
            exact = max(twins[job][k][node][job not in before] for job in range(jobs)) - completions[k][node]
            for room in (slack, slack // 100):
                assert min(exact, room + 1) - (unit - 1) * jobs <= surcharge(surcharges, node, visited, room)
                assert surcharge(surcharges, node, visited, room) <= min(exact, room + 1)
