"""The dealing of tasks, on a make-believe cluster whose workers come, go, lose answers and hang."""

import pickle
import random
from concurrent.futures import Future

import numpy as np
import pytest

from flowgap import InputError
from flowgap.bounds.permutation.ledger import Ledger
from flowgap.bounds.permutation.paths import no_multipliers
from flowgap.bounds.permutation.pieces import WHOLE_TREE
from flowgap.core.timing import grid
from flowgap.long_proofs import dealer, worker
from flowgap.long_proofs.dealer import Dealer

import naive
from strategies import random_times, run_on


def dealing(times, objective, send, iterations=None):
    run = run_on(times, "permutation", objective, iterations)
    ticks, order = run.problem.ticks.times, np.arange(len(times))
    run.board.offer(grid.value(ticks, order, objective), order)
    ledger = Ledger(run.board)
    return run, ledger, Dealer(run, ledger, no_multipliers(ticks) if objective == "flowtime" else None, send)


def answered(task, nodes):
    future = Future()
    future.set_result(worker.search(pickle.loads(pickle.dumps(task._replace(nodes=nodes, seconds=60)))))
    return future


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("seed", range(12))
def test_an_unreliable_cluster_agrees_with_enumeration(objective, seed, monkeypatch):
    monkeypatch.setattr(dealer, "_PATIENCE", -1.0)
    draw, times = random.Random(seed), random_times(6, 5, seed) // (1 + seed % 2 * 24)
    best, under_way = naive.optimum(times.tolist(), getattr(naive, objective)), []

    def send(address, task):
        under_way.append((future := Future(), answered(task, draw.randint(1, 6)).result()))
        return future

    run, ledger, deals = dealing(times, objective, send)
    while ledger.goes_on():
        assert run.board.bound * run.problem.unit <= best
        if draw.random() < 0.2:
            deals.seat({name: len(name) for name in draw.sample(["a", "b", "cc"], draw.randint(0, 3))})
        deals.deal()
        draw.shuffle(under_way)
        for future, answer in (under_way.pop() for _ in range(draw.randint(0, len(under_way)))):
            if not future.cancelled():
                future.set_result(answer if draw.random() < 0.7 else None)
        deals.collect()
    assert run.board.bound * run.problem.unit == run.board.best.value * run.problem.unit == best


def test_a_worker_that_hangs_does_not_hold_up_the_proof(monkeypatch):
    monkeypatch.setattr(dealer, "_PATIENCE", -1.0)
    times, sent = random_times(6, 5), []

    def send(address, task):
        sent.append(address)
        return Future() if address == "hung" else answered(task, 5)

    run, ledger, deals = dealing(times, "makespan", send)
    deals.seat({"hung": 1, "well": 1})
    while ledger.goes_on():
        deals.deal()
        deals.collect()
    assert (run.board.bound, sent.count("hung"), run.board.stats["lost_tasks"]) == (naive.optimum(times), 1, 1)


def test_a_searcher_whose_answer_was_lost_is_not_used_again():
    times = random_times(7, 4)
    task = worker.Task(times, no_multipliers(times), [WHOLE_TREE], 10**6, 60, nodes=1)
    first = worker.search(task)
    next_task = task._replace(pieces=first.left, nodes=None, after=first.receipt)
    lost, again = worker.search(next_task), worker.search(next_task)
    assert lost.best.value == again.best.value == naive.optimum(times.tolist(), naive.flowtime)


def test_the_iterations_are_those_of_the_whole_cluster():
    run, ledger, deals = dealing(random_times(20, 20), "makespan", lambda _, task: answered(task, task.nodes), 1000)
    deals.seat({"a": 2, "b": 1})
    while ledger.goes_on() and deals.has_nodes_left:
        deals.deal()
        deals.collect()
    assert run.board.stats["nodes"] == 1000


def test_a_worker_with_another_version_refuses():
    with pytest.raises(InputError, match=r"but this run has 0\.0\.1"):
        worker.perform("0.0.1", b"")
