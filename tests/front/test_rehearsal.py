"""The child that compiles the bounds of `auto` on first use."""

import subprocess
from pathlib import Path

import pytest

import flowgap
from flowgap import Instance, rehearsal
from flowgap.core.kernels import misses
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import limits
from flowgap.core.runtime.budget import Budget

from strategies import random_times

SHOP = Instance.from_times(random_times(9, 3, 1))


def run_on(shop="hybrid", threads=2, instance=SHOP):
    budget = Budget(1)
    return Run(Problem.of(instance, shop, "makespan", 0.5), budget, Board(budget), threads=threads)


@pytest.fixture
def children(monkeypatch):
    """The processes that are started, on a machine with two cores."""
    started, launch = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(launch(*a, **k)) or started[-1])
    monkeypatch.setattr(limits, "threads", lambda given: given or 2)
    return started


def test_the_child_leaves_the_kernels_of_the_bounds_in_the_cache(children, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with rehearsal.bounds_rehearsed(run_on()):
        misses.announce()
        children[0].wait()
    assert list(tmp_path.rglob("flowgap.bounds.*.kernel"))


def test_one_child_starts_at_the_first_compilation_and_ends_with_the_block(children):
    bakery = flowgap.read(Path(__file__).parents[2] / "examples" / "bakery.csv")
    with rehearsal.bounds_rehearsed(run_on(instance=bakery)):
        assert not children
        misses.announce()
        misses.announce()
    misses.announce()
    (child,) = children
    assert child.poll() is not None


@pytest.mark.parametrize("run", [{"threads": 1}, {"shop": "permutation"}], ids=str)
def test_none_starts_on_one_thread_or_for_a_plain_shop(children, run):
    with rehearsal.bounds_rehearsed(run_on(**run)):
        misses.announce()
    assert not children


def test_a_solve_goes_on_if_no_process_can_be_started(monkeypatch):
    attempts = []

    def refuse(*_, **__):
        attempts.append(1)
        raise OSError

    monkeypatch.setattr(limits, "threads", lambda given: given or 2)
    monkeypatch.setattr(rehearsal, "Child", refuse)
    monkeypatch.setattr(rehearsal.auto.for_problem(run_on().problem), "quick_bound", lambda _: misses.announce())
    monkeypatch.setattr(rehearsal.auto.for_problem(run_on().problem), "solve", lambda run: None)
    assert flowgap.solve(SHOP, shop="hybrid", from_plan="given", time_limit=1).schedule
    assert attempts == [1]
