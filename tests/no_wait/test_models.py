import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given

import flowgap
from benchmarks.fink_voss import NO_WAIT, TABLE_6
from flowgap import InputError, Instance
from flowgap.auto import no_wait_exact
from flowgap.core.timing.tour import Tour
from flowgap.methods.table import call
from flowgap.models.no_wait import circuit, subtours, three_index

import naive
from in_process import Recorder
from strategies import random_times, run_on, tables
from sweeps import examples


@pytest.mark.parametrize(
    ("model", "objective"),
    [
        (three_index, "flowtime"),
        (three_index, "makespan"),
        (subtours, "makespan"),
        (circuit, "flowtime"),
        (circuit, "makespan"),
    ],
)
@examples(25)
@given(times=tables(longest=(0, 1, 3, 99, 9999)))
def test_each_model_agrees_with_enumeration_from_a_poor_start(model, objective, times):
    problem, link = run_on(times, "no-wait", objective).problem, Recorder()
    arcs = () if model is three_index else (np.argwhere(~np.eye(len(times) + 1, dtype=bool)),)
    model.solve(link, Tour.of(problem), *arcs, np.arange(len(times)), *(() if model is circuit else ("highs",)))
    found = min([Tour.of(problem).value(np.arange(len(times))), *link.sent["offer"]])
    assert (
        max(link.sent["prove"]) * problem.unit == found * problem.unit == naive.optimum(times, naive.no_wait(objective))
    )


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
@pytest.mark.slow
def test_solvers_prove_the_papers_optimum_and_the_best_known_makespan(method):
    flow = flowgap.solve("ta002", method=method, time_limit=600, **NO_WAIT)
    span = flowgap.solve("ta031", shop="no-wait", method=method, time_limit=600)
    assert (flow.value, flow.status, span.status) == (TABLE_6[2], "optimal", "optimal")
    assert span.value == flowgap.solve("ta031", shop="no-wait", method="ng-path", time_limit=600).bound


@pytest.mark.usefixtures("solvers_in_process")
def test_too_few_arcs_prove_only_what_they_can(monkeypatch):
    monkeypatch.setattr(no_wait_exact, "_ARCS_A_JOB", 1)
    times = random_times(25, 12)
    run, optimum = run_on(times, "no-wait", "makespan"), flowgap.solve(Instance.from_times(times), shop="no-wait").value
    call("nn", run)
    no_wait_exact.on_cheap_arcs(run, 60, "no_wait.circuit:solve")
    assert run.board.bound < optimum <= run.board.best.value


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
@pytest.mark.usefixtures("solvers_in_process")
def test_the_lp_equals_the_lagrangian(solver):
    instance = Instance.from_times(random_times(12, 15) / 4)
    lp = flowgap.bound(instance, method="pq-lp", parameters={"solver": solver}, time_limit=600, **NO_WAIT)
    lagrangian = flowgap.bound(instance, method="pq-lagrangian", **NO_WAIT)
    assert lp.stats["relaxation"] == pytest.approx(lagrangian.stats["relaxation"], rel=1e-5)
    assert lp.stats["relaxation"] - 0.01 <= lp.value < lp.stats["relaxation"] + 0.25


def test_the_public_model_takes_a_constraint_and_speaks_the_instances_unit():
    times = random_times(5, 3)
    model = flowgap.picard_queyranne(Instance.from_times(times / 2))
    model.rush_order = pyo.Constraint(expr=model.at[4, 1] == 1)
    result = flowgap.solve_model(model, time_limit=600)
    order = [job - 1 for k in model.positions for job in model.jobs if model.at[job, k].value]
    best = naive.optimum(times, lambda _, tried: naive.no_wait("flowtime")(times, tried) + 10**6 * (tried[0] != 3))
    assert (order[0], result.status, result.value) == (3, "optimal", best / 2)
    with pytest.raises(InputError, match="cannot express the job weights"):
        flowgap.picard_queyranne(Instance.from_times(times, weight=range(1, 6)))


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("ta111", "mip", "125,000,000 variables.* GB.*ng-path"),
        ("ta061", "cp-sat", "1,000,000 variables.*time limit is 5 s.*ng-path"),
        ("ta091", "pq-lp", "8,000,000 variables.*pq-lagrangian"),
    ],
)
def test_a_model_that_cannot_be_built_is_refused(name, method, message):
    with pytest.raises(InputError, match=message):
        flowgap.bound(name, method=method, time_limit=5, **NO_WAIT)


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
def test_a_solver_that_finds_nothing_in_time_still_leaves_a_schedule_and_a_bound(method, monkeypatch):
    monkeypatch.setattr("flowgap.models.process.messages", lambda *_: [])
    result = flowgap.solve("ta051", method=method, iterations=2500, **NO_WAIT)
    assert 160_000 < result.bound < 172_740 <= result.value < 180_000


def test_the_public_builders_refuse_what_cannot_fit():
    for build in (flowgap.picard_queyranne, flowgap.positional, flowgap.jungwattanakit):
        with pytest.raises(InputError, match=r"variables.*GB"):
            build(flowgap.read("ta111"), memory=1)


def test_a_solver_that_is_not_installed_is_named():
    with pytest.raises(InputError, match="no solver named 'abacus'"):
        flowgap.solve("ta011", method="mip", parameters={"solver": "abacus"}, time_limit=0, **NO_WAIT)
