"""What `solve_model` and the methods report is true, on every solver. Most tests run the solver in this process."""

import itertools
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults

import flowgap
from flowgap import InputError
from flowgap.core.runtime.budget import Budget
from flowgap.models import cbc, glpk, process, program, pyomo_plugin, runner
from flowgap.models.findings import Watcher
from flowgap.models.linear import optimise

import in_process
from processes import wait_until
from sweeps import sweep, width


def needs(solver, executable, package):
    absent = pytest.mark.skipif(not shutil.which(executable), reason=f"{executable} is missing: install {package}")
    return pytest.param(solver, marks=absent)


GLPK, CBC = needs("glpk", "glpsol", "glpk-utils"), needs("cbc", "cbc", "coinor-cbc")
every_solver = pytest.mark.parametrize("solver", ["highs", GLPK, CBC, "appsi_highs"])
both_programs = pytest.mark.parametrize("solver", [GLPK, CBC])


@pytest.fixture
def solve(monkeypatch):
    """`solve_model` without a process of its own, so that nothing is killed however slow the machine is."""
    monkeypatch.setattr(runner, "messages", in_process.messages)
    return lambda model, solver, **given: flowgap.solve_model(
        model, solver=solver, **{"time_limit": 600.5, "threads": 1} | given
    )


def answer(result):
    return result.status, result.value, result.bound


def knapsack(weights=(3, 2, 2), worths=(9, 5, 5), room=4, domain=pyo.Binary):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(weights)), domain=domain, bounds=(0, 1))
    model.room = pyo.Constraint(expr=sum(weight * model.take[j] for j, weight in enumerate(weights)) <= room)
    model.worth = pyo.Objective(expr=sum(worth * model.take[j] for j, worth in enumerate(worths)), sense=pyo.maximize)
    return model


def market_split(planted):
    """Far beyond branch and bound, but with the known solution `planted`, in which nothing is missed."""
    model, shares = pyo.ConcreteModel(), np.random.default_rng(0).integers(0, 100, (7, len(planted)))
    model.x = pyo.Var(range(len(planted)), domain=pyo.Binary)
    model.missed = pyo.Var(range(7), domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()
    for i, row in enumerate(shares.tolist()):
        model.rows.add(sum(a * model.x[j] for j, a in enumerate(row)) + model.missed[i] == int(np.dot(row, planted)))
    return model


def endless(domain):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), domain=domain)
    model.close = pyo.Constraint(expr=model.x[0] - model.x[1] <= 1)
    model.total = pyo.Objective(expr=model.x[0] + model.x[1], sense=pyo.maximize)
    return model


@every_solver
@pytest.mark.parametrize("rest", [None, 0.5], ids=["missing", "fractional"])
def test_a_partial_start_gives_no_bound_above_the_optimum(solver, rest):
    instance, bounds = flowgap.generate(7, 3, kind="taillard", seed=1), []
    model = flowgap.positional(instance, "flowtime")
    model.at.set_values(dict.fromkeys(model.at, rest) | {(2, 1): 1}, skip_validation=True)
    optimise(model, in_process.Recorder(), solver, Watcher(lambda: None, bounds.append))
    assert (model.value(), max(bounds)) == pytest.approx((1546, 1546))


@every_solver
def test_a_partial_start_is_completed_first(solver):
    model, values = knapsack(), []
    model.take[0] = 1
    optimise(model, in_process.Recorder(), solver, Watcher(lambda: values.append(model.worth()), lambda _: None))
    assert (values[0], values[-1]) == (9, 10)


@every_solver
@pytest.mark.parametrize(("domain", "best"), [(pyo.Binary, 10), (pyo.Reals, 11.5)])
def test_a_maximum_keeps_its_constant(solve, solver, domain, best):
    model = knapsack(domain=domain)
    model.worth.expr -= 123456789.25
    result = solve(model, solver)
    assert (*answer(result), result.reason) == ("optimal", best - 123456789.25, best - 123456789.25, "")


@every_solver
def test_every_kind_of_bound_and_row_reaches_the_solver(solve, solver):
    model, ranges = pyo.ConcreteModel(), [(-7.5, -2), (None, 3), (None, None), (0, None), (2, 2)]
    model.x = x = pyo.Var(range(5), domain=pyo.Integers, bounds=lambda _, j: ranges[j])
    model.between = pyo.Constraint(expr=pyo.inequality(-20, x[1] + x[4], 1))
    model.equal = pyo.Constraint(expr=x[2] == x[0] - 1)
    model.least = pyo.Constraint(expr=x[3] >= 123456789)
    model.total = pyo.Objective(expr=sum(x.values()))
    solve(model, solver)
    assert [variable.value for variable in x.values()] == [-7, -22, -8, 123456789, 2]


@both_programs
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_search_cut_short_gives_a_bound_on_the_right_side(solve, solver, sense):
    model = market_split(np.random.default_rng(1).integers(0, 2, 60))
    model.x.set_values(dict.fromkeys(model.x, 0))
    model.value = pyo.Objective(expr=1234567.891 + sense * sum(model.missed.values()), sense=sense)
    result = solve(model, solver, time_limit=1.7)
    assert result.status == "feasible"
    assert 0 <= sense * (1234567.891 - result.bound) < 0.01
    assert "time limit of 1.7 s" in result.reason


@both_programs
def test_a_fractional_point_is_no_solution(solve, solver):
    model = market_split(np.random.default_rng(1).integers(0, 2, 60))
    model.missed.fix(0)
    model.value = pyo.Objective(expr=model.x[0])
    result = solve(model, solver, time_limit=0.7)
    assert (result.status, result.value, model.x[0].value) == ("unknown", None, None)
    assert "before the solver found a solution" in result.reason


@pytest.mark.parametrize("solver", [CBC])
def test_a_verdict_after_cbcs_time_limit_is_not_taken(solve, solver, monkeypatch):
    monkeypatch.setattr(cbc, "time", type("Clock", (), {"monotonic": itertools.count(step=1000).__next__}))
    assert answer(solve(knapsack(), solver)) == ("feasible", 10, None)


@pytest.mark.parametrize("solver", [GLPK])
@pytest.mark.parametrize(("base", "scale"), [(10**9, 1), (0, 1e-7)], ids=["huge", "tiny"])
@sweep
def test_glpks_pruning_hides_no_better_solution(solve, solver, base, scale):
    choices = np.array(list(itertools.product((0, 1), repeat=10)))
    for seed in range(width(20, narrow=5)):
        random = np.random.default_rng(seed)
        weights, worths = random.integers(10, 99, 10), scale * (base + random.integers(1, 99, 10))
        best = (choices[choices @ weights <= 200] @ worths).max()
        result = solve(knapsack(weights.tolist(), worths.tolist(), 200), solver)
        assert result.bound >= best - scale / 2
        assert result.status != "optimal" or result.value >= best - scale / 2


@pytest.mark.parametrize(
    ("solver", "expected"),
    [
        pytest.param("glpk", {"--seed": "41", "--tmlim": "7"}, marks=GLPK.marks),
        pytest.param("cbc", {"-randomCbcSeed": "42", "-threads": "2", "-seconds": "7.5"}, marks=CBC.marks),
    ],
)
def test_a_program_gets_the_seed_the_threads_and_a_limit_it_can_read(solve, monkeypatch, solver, expected):
    module, given = {"glpk": glpk, "cbc": cbc}[solver], []
    monkeypatch.setattr(module, "seconds_for", lambda _: 7.5)
    monkeypatch.setattr(module, "output_of", lambda *call: given.extend(call[1]) or program.output_of(*call))
    assert solve(knapsack(), solver, seed=41, threads=2).value == 10
    assert expected.items() <= set(itertools.pairwise(given))


@both_programs
def test_a_program_that_fails_is_quoted(solve, monkeypatch, solver):
    monkeypatch.setattr({"glpk": glpk, "cbc": cbc}[solver], "output_of", lambda *_: ["out of memory\n"])
    result = solve(knapsack(), solver)
    assert answer(result) == ("unknown", None, None)
    assert "out of memory" in result.reason


@every_solver
@pytest.mark.parametrize("coefficient", [10**11, 1e-10])
def test_extreme_coefficients_give_no_bound_and_say_so(solve, solver, coefficient):
    model = knapsack()
    model.extra = pyo.Var(bounds=(0, 10**6))
    model.extreme = pyo.Constraint(expr=coefficient * model.extra + model.take[0] <= 1)
    result = solve(model, solver)
    assert answer(result) == ("feasible", 10, None)
    assert f"coefficient of {coefficient:.0e}" in result.reason


@pytest.mark.parametrize("solver", [GLPK])
def test_a_solution_that_leaks_through_a_large_coefficient_is_set_aside(solve, solver):
    model = pyo.ConcreteModel()
    model.open, model.flow = pyo.Var(domain=pyo.Binary), pyo.Var(range(2), domain=pyo.NonNegativeReals)
    model.gate = pyo.Constraint(expr=sum(model.flow.values()) <= 10**5 * model.open)
    model.demand = pyo.Constraint(expr=sum(model.flow.values()) >= 0.5)
    model.cost = pyo.Objective(expr=100 * model.open + sum(model.flow.values()))
    result = solve(model, solver)
    assert (result.status, result.value) == ("unknown", None)
    assert "breaks a constraint" in result.reason


@every_solver
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_an_unbounded_model_is_called_so(solve, solver, domain):
    result = solve(endless(domain), solver)
    assert (result.status, result.bound) == ("unbounded", None)


@every_solver
def test_an_unbounded_relaxation_without_a_solution_is_infeasible(solve, solver):
    model = endless(pyo.NonNegativeIntegers)
    model.coins = pyo.Var(range(2), domain=pyo.Integers, bounds=(0, 9))
    model.change = pyo.Constraint(expr=3 * model.coins[0] + 5 * model.coins[1] == 7)
    assert answer(solve(model, solver)) == ("infeasible", None, None)


@every_solver
def test_a_model_with_every_variable_fixed_is_evaluated(solve, solver):
    model = knapsack(weights=(0.1, 0.2), worths=(9, 5), room=0.3)  # in floating point, 0.1 + 0.2 > 0.3
    model.take.fix(1)
    assert answer(solve(model, solver)) == ("optimal", 14, 14)
    assert model.room.active
    model.single = pyo.Constraint(expr=sum(model.take.values()) <= 1)
    result = solve(model, solver)
    assert answer(result) == ("infeasible", None, None)
    assert "single is broken" in result.reason


def test_a_variable_that_cancels_out_needs_no_value(solve):
    model = knapsack()
    model.spare = pyo.Var()
    model.worth.expr += model.spare - model.spare
    assert answer(solve(model, "highs")) == ("optimal", 10, 10)


@both_programs
def test_a_program_refuses_a_model_that_is_not_linear(solve, solver):
    model = knapsack()
    model.curve = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match="linear models only"):
        solve(model, solver)


def test_a_local_optimum_is_no_bound(solve, monkeypatch):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-2, 1), initialize=1)
    model.hill = pyo.Objective(expr=-(model.x**2))
    local = SolverResults()
    local.solver.termination_condition, local.problem.lower_bound = pyo.TerminationCondition.optimal, -1
    local.solution.add()
    monkeypatch.setattr(pyomo_plugin, "_call", lambda *_, **__: local)
    monkeypatch.setattr(model.solutions, "load_from", lambda _: None)
    result = solve(model, "appsi_highs")
    assert answer(result) == ("feasible", -1, None)
    assert "not linear" in result.reason


def test_a_limit_too_short_to_start_says_so():
    result = flowgap.solve_model(knapsack(), time_limit=0)
    assert answer(result) == ("unknown", None, None)
    assert "before the solver had started" in result.reason


@pytest.mark.parametrize(
    ("sent", "expected", "words"),
    [
        ({"began": ()}, ("unknown", None, None), "process ended"),
        ({"offer": (10, []), "bound": (9,), "ending": ("optimal",)}, ("feasible", 10, None), "no bound"),
        ({"offer": (10, []), "bound": (11,), "ending": ("optimal",)}, ("feasible", 10, 11), "own tolerance"),
    ],
)
def test_what_the_solver_sent_decides_the_status(monkeypatch, sent, expected, words):
    monkeypatch.setattr(runner, "messages", lambda *_: [(kind, found, {}) for kind, found in sent.items()])
    result = flowgap.solve_model(knapsack(), time_limit=600)
    assert answer(result) == expected
    assert words in result.reason


@both_programs
def test_a_killed_solver_leaves_no_files(solver, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    model = market_split(np.random.default_rng(1).integers(0, 2, 60))
    model.value = pyo.Objective(expr=sum(model.missed.values()))
    sent = process.messages(Budget(600), 0, 1, "runner:work", model, solver)
    next(sent)
    wait_until(lambda: list(tmp_path.rglob(program.MODEL_FILE)))
    sent.close()
    assert not list(tmp_path.iterdir())


@both_programs
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
@pytest.mark.parametrize("shop", ["permutation", "no-wait", "hybrid"])
def test_the_methods_prove_what_they_prove_on_highs(monkeypatch, solver, shop, objective):
    monkeypatch.setattr(process, "messages", in_process.messages)
    jobs, seed = (4, 3703701) if shop == "hybrid" else (6, 5)  # the quick bound settles neither, so the model runs
    instance = flowgap.generate(jobs, 3, kind="taillard", seed=seed)
    given = {"shop": shop, "objective": objective, "threads": 1, "time_limit": 600.5}
    ours, theirs = (
        flowgap.solve(instance, method="mip", parameters={"solver": name}, **given) for name in ("highs", solver)
    )
    assert (theirs.status, theirs.value, theirs.stats["solver_bound"]) == ("optimal", ours.value, ours.value)
    method = "pq-lp" if shop == "no-wait" else "lp"
    ours, theirs = (
        flowgap.bound(instance, method=method, parameters={"solver": name}, **given) for name in ("highs", solver)
    )
    assert theirs.stats["relaxation"] == pytest.approx(ours.stats["relaxation"])
