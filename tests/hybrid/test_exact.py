import pyomo.environ as pyo
import pytest
from hypothesis import given

import flowgap
from flowgap import InputError, Instance, Job, Machine, Stage
from flowgap.core.timing import earliest, machine_queues
from flowgap.models.hybrid import intervals, zero_one

import naive_hybrid
from in_process import Recorder
from shared_data import DATA, best_known_rows, needs_shared
from strategies import GOALS, PUBLISHED_GOALS, hybrid_shops, run_on
from sweeps import examples, sample, sweep

EVERY_GOAL = pytest.mark.parametrize(("objective", "share"), GOALS)
WITH_DECIMALS = flowgap.generate(4, 2, decimals=1, seed=5)  # one object, so that it is enumerated once


def poor_start(problem):
    return earliest.valued(problem, *machine_queues.as_given(problem.ticks))


@EVERY_GOAL
@examples(30)
@given(instance=hybrid_shops())
def test_both_models_agree_with_enumeration(objective, share, instance):
    problem = run_on(instance, "hybrid", objective, lambda_=share).problem
    optimum = naive_hybrid.optimum(instance, objective, share)
    mip, sat, lp, start = Recorder(), Recorder(), Recorder(), poor_start(problem)
    intervals.solve(sat, problem, start)
    assert min(sat.sent["offer"]) * problem.unit == max(sat.sent["prove"]) * problem.unit == optimum
    if (objective, share) in PUBLISHED_GOALS:
        zero_one.solve(mip, problem, start, "highs")
        zero_one.relax(lp, problem, int(optimum / problem.unit), "highs")
        assert min(mip.sent["offer"]) * problem.unit == max(mip.sent["prove"]) * problem.unit == optimum
        assert max(lp.sent["prove"]) * problem.unit <= optimum


@EVERY_GOAL
@given(instance=hybrid_shops())
def test_the_stage_bound_is_at_most_the_optimum(objective, share, instance):
    proved = flowgap.bound(instance, shop="hybrid", objective=objective, lambda_=share, method="stage")
    assert proved.value <= float(naive_hybrid.optimum(instance, objective, share))


@pytest.mark.parametrize(
    ("objective", "stage", "bound"),
    [
        # Only A B C has cheap changeovers, and A has the dear first setup.
        ("makespan", Stage([Machine([1] * 3, first_setups=[4, 0, 0])], setups=[[0, 0, 9], [9, 0, 0], [9, 9, 0]]), 7),
        # Equal weights would put all the work on the fast machine, and halve it.
        ("makespan", Stage([Machine([2] * 3), Machine([4] * 3)]), 4),
        ("flowtime", Stage.identical([1, 2, 3], 1), 10),
        ("tardiness", Stage.identical([3, 3, 3], 1), 9),
        ("makespan-tardy", Stage.identical([3, 3, 3], 2), 1),
    ],
)
def test_the_stage_bound_is_tight_where_one_of_its_parts_should_be(objective, stage, bound):
    instance = Instance([Job(due=3)] * 3, [stage])
    assert flowgap.bound(instance, shop="hybrid", objective=objective, lambda_=0, method="stage").value == bound


def test_operations_of_no_length_cannot_hide_in_a_cycle():
    instance = Instance([Job()] * 2, [Stage([Machine([0, 0], first_setups=[7, 9]), Machine([8, 8])])])
    link, problem = Recorder(), run_on(instance, "hybrid", "makespan").problem
    zero_one.solve(link, problem, poor_start(problem), "highs")
    assert max(link.sent["prove"]) == 7


def test_the_public_model_takes_a_constraint_and_speaks_the_instances_unit(dye_house):
    model = flowgap.jungwattanakit(dye_house, lambda_=0.25)
    assert flowgap.solve_model(model, time_limit=600).value == pytest.approx(
        naive_hybrid.optimum(dye_house, "makespan-tardy", 0.25)
    )
    model.one_jet = pyo.Constraint(expr=model.X[1, 1, 2] == 1)
    assert flowgap.solve_model(model, time_limit=600).value == pytest.approx(0.25 * (5 + 30 + 12 + 42.5 + 20))


@pytest.mark.parametrize("method", ["mip", "cp-sat", "auto"])
def test_solvers_prove_the_optimum_through_the_front_door(method):
    instance = WITH_DECIMALS
    result = flowgap.solve(instance, objective="flowtime", method=method, time_limit=600)
    assert result.value == result.bound == float(naive_hybrid.optimum(instance, "flowtime", 1))
    assert flowgap.bound(instance, objective="flowtime", method="stage").value < result.value


@pytest.mark.parametrize(("method", "instead"), [("mip", "refine"), ("cp-sat", "refine"), ("lp", "stage")])
def test_a_model_that_cannot_be_built_is_refused(method, instead):
    with pytest.raises(InputError, match=f"variables.*{instead}"):
        flowgap.bound(flowgap.generate(300, 5), method=method)


@needs_shared
@sweep
def test_refine_reaches_the_proved_optima_and_no_bound_passes_a_known_value():
    for row in sample(best_known_rows("hybrid_unrelated")):
        problem = {"objective": "makespan-tardy", "lambda_": float(row["lambda"])}
        instance = flowgap.read(DATA / "hybrid" / "unrelated" / f"{row['instance']}.json")
        assert flowgap.bound(instance, method="stage", **problem).value <= float(row["two_phase_annealing"])
        if row["optimum"]:
            assert flowgap.solve(instance, method="refine", iterations=10_000, threads=1, **problem).value == float(
                row["optimum"]
            )


def test_cp_sat_proves_a_value_of_many_digits():
    instance = flowgap.generate(4, 2, decimals=6, seed=3)
    assert flowgap.solve(instance, objective="flowtime", method="cp-sat", time_limit=600).status == "optimal"
