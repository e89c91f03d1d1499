"""The general bounds: never above the enumerated optimum, and as tight as they should be."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Instance
from flowgap.auto import general
from flowgap.auto.proving import raise_bound
from flowgap.methods.table import call, serves

from naive_hybrid import least
from shared_data import DATA, best_known_rows, needs_shared
from strategies import ENDLESS, GOALS, SUMMED, random_times, run_on, small_shops
from sweeps import each_seed, examples, sample


@pytest.mark.parametrize("method", ["prices", "splits", "prefixes", "bottleneck", "changeovers", "edges"])
@examples(250)
@given(case=small_shops, goal=st.sampled_from([*GOALS, *((objective, 1) for objective in SUMMED)]))
def test_no_bound_passes_the_optimum(method, case, goal):
    goal = ("setup-time", 1) if method == "changeovers" else goal
    run = run_on(*case, goal[0], iterations=10**5 if method == "splits" else 2000, lambda_=goal[1])
    if serves(method, run.problem):
        call(method, run)
        assert run.board.bound * run.problem.unit <= least(*case, *goal)


@examples(100)
@given(st.integers(0, 999), st.sampled_from([1, 9, 99]))
def test_the_positional_bound_on_tardiness_is_at_most_the_optimum(seed, longest):
    random = np.random.default_rng(seed)
    times = random.integers(0, longest + 1, (5, random.integers(1, 5)))
    due = np.where(random.random(5) < 0.2, None, random.integers(-longest, 4 * longest, 5))
    instance = Instance.from_times(times, due=due)
    proved = flowgap.bound(
        instance, objective="tardiness", method="lp-lagrangian", parameters={"steps": 100}, **ENDLESS
    )
    assert proved.value <= least(instance, "permutation", "tardiness")


@each_seed(3)
def test_the_positional_bound_on_tardiness_reaches_the_lp(seed):
    times, due = random_times(20, 5, seed), np.random.default_rng(seed).integers(600, 900, 20).tolist()
    model = flowgap.positional(Instance.from_times(times))
    model.late = pyo.Var(model.positions, domain=pyo.NonNegativeReals)
    model.dates = pyo.Constraint(
        model.positions,
        rule=lambda _, k: model.late[k] >= model.C[k, 5] - sum(due[j - 1] * model.at[j, k] for j in model.jobs),
    )
    model.value.set_value(sum(model.late.values()))
    model.at.domain = pyo.UnitInterval
    relaxed = flowgap.solve_model(model, time_limit=600).value
    proved = flowgap.bound(
        Instance.from_times(times, due=due), objective="tardiness", method="lp-lagrangian", **ENDLESS
    )
    assert proved.value >= 0.99 * relaxed > 0


@examples(150)
@given(small_shops, st.sampled_from(GOALS))
def test_what_auto_adds_up_is_at_most_the_optimum(case, goal):
    run = run_on(*case, goal[0], iterations=3000, lambda_=goal[1])
    general.quick_bound(run)
    raise_bound(run, 1, *(general._positions(run) if case[1] != "hybrid" else ()))
    assert run.board.bound * run.problem.unit <= least(*case, *goal)


@needs_shared
@pytest.mark.slow
def test_no_bound_passes_a_best_known_tardiness():
    for row in sample(best_known_rows("tardiness_total_tardiness")):
        proved = flowgap.bound(
            DATA / "tardiness" / f"{row['instance']}.txt", objective="tardiness", time_limit=0.7, threads=1
        )
        assert proved.value <= int(row["upper_bound"]), row["instance"]


def test_tardy_jobs_are_counted_in_each_period():
    """Two rushes, far apart. In each only one of three jobs can be on time."""
    instance = Instance.from_times([[10]] * 6, release=[0] * 3 + [500] * 3, due=[10] * 3 + [510] * 3)
    assert flowgap.bound(instance, objective="tardy-jobs", method="stage", **ENDLESS).value == 4
