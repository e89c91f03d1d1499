import _thread
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pyomo.environ as pyo
import pytest

import flowgap
from flowgap import InputError, InternalError
from flowgap.core.runtime.budget import Budget
from flowgap.models import process
from flowgap.models.findings import Watcher
from flowgap.models.linear import optimise

from in_process import Recorder
from processes import wait_until


def knapsack(domain=pyo.Binary):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(3), domain=domain, bounds=(0, 1))
    model.room = pyo.Constraint(expr=3 * model.take[0] + 2 * model.take[1] + 2 * model.take[2] <= 4)
    model.worth = pyo.Objective(expr=1 + 9 * model.take[0] + 5 * model.take[1] + 5 * model.take[2], sense=pyo.maximize)
    return model


def market_split():
    """Small, and far beyond branch and bound. Its start has the value 7."""
    random, model = np.random.default_rng(0), pyo.ConcreteModel()
    shares, start = random.integers(0, 100, (7, 60)), random.integers(0, 2, 60)
    model.x = pyo.Var(range(60), domain=pyo.Binary, initialize=dict(enumerate(start.tolist())))
    model.slack = pyo.Var(range(7), domain=pyo.NonNegativeReals, initialize=1)
    model.rows = pyo.ConstraintList()
    for i, row in enumerate(shares.tolist()):
        model.rows.add(sum(a * model.x[j] for j, a in enumerate(row)) + model.slack[i] == int(row @ start) + 1)
    model.miss = pyo.Objective(expr=sum(model.slack.values()))
    return model


class Task:
    """Code that runs in the solver's process as its task is unpacked."""

    def __init__(self, code):
        self.code = code

    def __reduce__(self):
        return exec, (self.code,)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_a_maximum_comes_back_in_the_models_variables(solver):
    model = knapsack()
    result = flowgap.solve_model(model, solver=solver, time_limit=600)
    assert (result.status, result.value, result.bound) == ("optimal", 11, 11)
    assert [variable.value for variable in model.take.values()] == [0, 1, 1]


def test_an_lp_is_bounded_by_its_duals():
    bounds = []
    optimise(knapsack(pyo.Reals), Recorder(), "highs", Watcher(lambda: None, bounds.append))
    assert bounds == [12.5]


def test_infeasible_and_nonlinear_models():
    model = knapsack()
    model.greed = pyo.Constraint(expr=sum(model.take.values()) >= 3)
    assert flowgap.solve_model(model, time_limit=600).status == "infeasible"
    model.curve = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match=r"(?s)linear models only.*curve"):
        flowgap.solve_model(model, time_limit=600)


def test_the_warm_start_is_accepted():
    model, values = market_split(), []
    optimise(model, Recorder(iterations=1), "highs", Watcher(lambda: values.append(model.miss()), lambda _: None))
    assert values[-1] == pytest.approx(7)


def test_ctrl_c_returns_the_best_so_far_and_leaves_no_process(monkeypatch):
    messages, children, launch = process.messages, [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(launch(*a, **k)) or children[-1])

    monkeypatch.setattr("flowgap.models.runner.messages", lambda *a: _interrupting(messages(*a)))
    result = flowgap.solve_model(market_split(), time_limit=600)
    assert (result.interrupted, result.status, round(result.value)) == (True, "feasible", 7)
    assert children[0].poll() is not None


def _interrupting(messages):
    for message in messages:
        yield message
        if message[0] == "offer":
            _thread.interrupt_main()


def test_a_solver_that_ignores_its_limit_is_killed(tmp_path):
    budget, note = Budget(600), tmp_path / "pid"
    task = Task(f"import os, pathlib, time; pathlib.Path({str(note)!r}).write_text(str(os.getpid())); time.sleep(1e6)")
    with ThreadPoolExecutor(1) as pool:
        sent = pool.submit(list, process.messages(budget, 0, 1, "runner:work", task))
        wait_until(lambda: note.exists() and note.read_text())
        solver = psutil.Process(int(note.read_text()))
        object.__setattr__(budget, "seconds", 0)  # its time is up, now that it surely runs
        assert sent.result() == []
    assert not solver.is_running()


def test_a_solver_that_dies_is_reported(caplog):
    assert list(process.messages(Budget(600), 0, 1, "runner:work", Task("import os; os._exit(3)"))) == []
    assert "ended early, with status 3" in caplog.text
    with pytest.raises(InternalError, match="ZeroDivisionError"):
        list(process.messages(Budget(600), 0, 1, "runner:work", Task("1 / 0")))


def test_a_script_needs_no_main_guard(tmp_path):
    script = "import flowgap\nprint(flowgap.solve('ta021', shop='no-wait', method='cp-sat', time_limit=600).status)"
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True) == "optimal\n"


def test_a_bound_allows_for_huge_times_among_small_ones():
    small = [[12, 51, 47], [47, 55, 63], [21, 61, 77], [50, 24, 15], [4, 74, 53], [99, 63, 37]]
    huge = [[0, 1, 0], [0, 1, 1], [1, 0, 1], [0, 1, 1], [1, 0, 0], [0, 1, 0]]
    instance = flowgap.Instance.from_times(np.array(small) + 10**9 * np.array(huge))
    result = flowgap.solve(instance, method="mip", iterations=1, threads=1)
    assert result.bound <= flowgap.solve(instance, method="bnb").value <= result.value


def test_a_domain_with_steps_is_refused():
    with pytest.raises(InputError, match="neither integer nor continuous"):
        flowgap.solve_model(knapsack(pyo.RangeSet(0, 10, 5)), time_limit=600)


def test_a_solver_that_cannot_start_leaves_the_warm_start(monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert flowgap.solve("ta011", method="mip", time_limit=600).value <= 1680
    assert "could not start" in caplog.text


def test_no_bound_is_taken_from_branching_on_enormous_coefficients():
    model, bounds = knapsack(), []
    model.weight = pyo.Constraint(expr=10**13 * model.take[0] + model.take[1] <= 10**13)
    optimise(model, Recorder(), "highs", Watcher(lambda: None, bounds.append))
    assert (model.worth(), bounds) == (11, [])
