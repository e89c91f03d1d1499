from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance
from flowgap.bounds.permutation.branch_and_bound import branch_and_bound
from flowgap.bounds.permutation.guides import Guide
from flowgap.bounds.permutation.levels import Beam
from flowgap.core.timing import grid
from flowgap.models.permutation import positional, precedence

import naive
from in_process import Recorder
from strategies import random_times, run_on, tables
from sweeps import examples

OBJECTIVES = pytest.mark.parametrize("objective", ["makespan", "flowtime"])


def optimum(times, objective):
    return naive.optimum(times, getattr(naive, objective))


def from_a_poor_start(times, objective, iterations=None, threads=1):
    run = run_on(times, "permutation", objective, iterations)
    run.board.offer(grid.value(run.problem.ticks.times, np.arange(len(times)), objective), np.arange(len(times)))
    branch_and_bound(run.within(run.budget, threads))
    assert grid.value(run.problem.ticks.times, run.board.best.order, objective) == run.board.best.value
    return run.board.bound * run.problem.unit, run.board.best.value * run.problem.unit


@OBJECTIVES
@given(times=tables())
def test_branch_and_bound_agrees_with_enumeration_and_bounds_wherever_it_stops(objective, times):
    best = optimum(times, objective)
    assert from_a_poor_start(times, objective) == (best, best)
    assert all(from_a_poor_start(times, objective, nodes)[0] <= best for nodes in (1, 4, 15))


@pytest.mark.parametrize(
    ("objective", "name", "best"),
    [("makespan", "ta020", 1591), ("makespan", "ta041", 2991), ("flowtime", "ta002", 15151)],
)
def test_threads_share_a_proof(objective, name, best):
    assert from_a_poor_start(flowgap.read(name).times, objective, threads=3) == (best, best)


@pytest.mark.parametrize(("objective", "guide"), [("makespan", "gap"), ("makespan", "walpha"), ("flowtime", "gap")])
@given(times=tables())
def test_a_beam_that_drops_nothing_is_a_proof(objective, guide, times):
    instance, best = Instance.from_times(times), optimum(times, objective)
    wide, narrow = (
        flowgap.solve(instance, objective=objective, method="beam", parameters={"guide": guide, "width": width})
        for width in (720, 2)
    )
    assert narrow.bound <= wide.bound == wide.value == best


def naive_beam(times, width):
    """For the flow time, by the alpha guide."""
    (jobs, machines), level = times.shape, [[]]

    def guide(order):
        idle = sum(naive.makespan(times[:, : k + 1], order) for k in range(machines)) - times[order].sum()
        return (
            len(order) / jobs * naive.flowtime(times, order)
            + ((1 - len(order) / jobs) * len(order) / machines + 1e-9) * idle
        )

    for _ in range(jobs):
        level = sorted(([*order, job] for order in level for job in range(jobs) if job not in order), key=guide)[:width]
    return naive.flowtime(times, level[0])


@pytest.mark.parametrize(("jobs", "width", "scale"), [(34, 2, 1), (9, 150, 1), (18, 3, 10**3), (10, 3, 10**9)])
def test_the_flow_time_beam_equals_its_naive_twin(jobs, width, scale):
    times = random_times(jobs, 3) * scale + random_times(jobs, 3, seed=1)
    result = flowgap.solve(Instance.from_times(times), objective="flowtime", method="beam", parameters={"width": width})
    assert result.value == naive_beam(times, width)


@pytest.mark.parametrize(
    ("name", "objective", "within"),
    [("ta051", "makespan", 3950), ("ta091", "makespan", 10885), ("ta051", "flowtime", 126700)],
)
def test_a_wider_beam_comes_close_to_the_best_known_on_any_number_of_threads(name, objective, within):
    one, three = (
        flowgap.solve(name, objective=objective, method="beam", iterations=4096, threads=threads) for threads in (1, 3)
    )
    assert max(one.value, three.value) <= within


@OBJECTIVES
@examples(25)
@given(times=tables(jobs=range(1, 6), longest=(0, 1, 3, 99, 9999)))
def test_both_models_agree_with_enumeration(objective, times):
    problem, best = run_on(times, "permutation", objective).problem, optimum(times, objective)
    mip, sat, lp = Recorder(), Recorder(), Recorder()
    positional.solve(mip, problem, np.arange(len(times)), "highs")
    precedence.solve(sat, problem, np.arange(len(times)))
    positional.relax(lp, problem, "highs")
    for link in (mip, sat):
        assert min(link.sent["offer"]) * problem.unit == max(link.sent["prove"]) * problem.unit == best
    assert max(lp.sent["prove"]) * problem.unit <= best


@OBJECTIVES
@pytest.mark.parametrize("method", ["one-machine", "lp-lagrangian"])
@given(times=tables())
def test_a_bound_is_at_most_the_optimum(objective, method, times):
    steps = {"steps": 20} if method == "lp-lagrangian" else {}
    assert flowgap.bound(
        Instance.from_times(times), objective=objective, method=method, parameters=steps
    ).value <= optimum(times, objective)


@OBJECTIVES
@pytest.mark.usefixtures("solvers_in_process")
def test_the_lagrangian_comes_close_to_the_lp(objective):
    lp, paths = (
        flowgap.bound("ta011", objective=objective, method=m, time_limit=600).value for m in ("lp", "lp-lagrangian")
    )
    assert 0.995 * lp < paths <= lp


@pytest.mark.parametrize("method", ["mip", "cp-sat", "bnb", "auto"])
def test_solvers_prove_the_optimum_through_the_front_door(method):
    times = random_times(6, 4)
    result = flowgap.solve(Instance.from_times(times / 4), objective="flowtime", method=method, time_limit=600)
    assert result.value == result.bound == optimum(times, "flowtime") / 4


def test_the_public_model_takes_a_constraint(tiny):
    model = flowgap.positional(tiny)
    model.rush_order = pyo.Constraint(expr=model.at[1, 1] == 1)
    assert flowgap.solve_model(model, time_limit=600).value == 12


@given(tables())
def test_a_pass_with_a_fixed_end_proves_nothing(times):
    result = flowgap.solve(
        Instance.from_times(times), method="rebuild", parameters={"width": 1}, iterations=5, threads=1
    )
    assert result.bound <= optimum(times, "makespan")


def test_a_complete_pass_that_aims_below_the_optimum_proves_only_its_aim():
    times = random_times(7, 3, 0)
    best, order = optimum(times, "makespan"), np.arange(7)
    run = run_on(Instance.from_times(times), "permutation", "makespan")
    run.board.offer(grid.value(times, order, "makespan"), order)
    assert run.board.best.value > best
    with ThreadPoolExecutor(1) as pool:
        assert Beam(run, pool, Guide(run.problem), by_gap=True).sweep(10_000, up_to=best - 2) is None
    assert run.board.bound == best - 1


def test_rebuilding_one_end_at_a_time_beats_one_pass_of_the_same_width():
    rebuilt = flowgap.solve("ta087", method="rebuild", parameters={"width": 100}, iterations=20, threads=1)
    assert rebuilt.value < flowgap.solve("ta087", method="beam", parameters={"width": 100, "guide": "gap"}).value
