"""A solved Pyomo model gives a checked schedule, or says why it gives none."""

import json
import pickle

import cloudpickle
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import flowgap
from flowgap import Instance, Job, Machine, Stage

import in_process

SHOP = Instance.from_times([[3, 1, 2.5], [1, 4, 2], [3, 4, 0]], name="three")
MODELS = {"permutation": flowgap.positional, "no-wait": flowgap.picard_queyranne, "hybrid": flowgap.jungwattanakit}
each_shop = pytest.mark.parametrize("shop", MODELS)


@pytest.fixture(autouse=True)
def _no_process_to_start(monkeypatch):
    monkeypatch.setattr("flowgap.models.runner.messages", in_process.messages)


def solved(model):
    return flowgap.solve_model(model, time_limit=600, threads=1)


def starts(schedule):
    return schedule.to_frame().groupby("job")["start"].min()


@each_shop
@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_the_schedule_has_the_models_value(shop, objective):
    result = solved(MODELS[shop](SHOP, objective))
    verdict = flowgap.check(SHOP, result.schedule, shop=shop, objective=objective)
    assert (result.status, result.no_schedule, verdict.value) == ("optimal", "", pytest.approx(result.value))


def test_a_hybrid_schedule_has_setups_releases_and_skips():
    jets = [Machine([30, 42.5, 0], first_setups=[5, 8, 0]), Machine([35, None, 0], available=10)]
    stages = [Stage(jets, setups=[[0, 12, 0], [20, 0, 0], [1, 2, 0]]), Stage([Machine([10, None, 20])])]
    plant = Instance([Job("A", due=50, weight=2), Job("B", release=4), Job("C", due=15)], stages)
    result = solved(flowgap.jungwattanakit(plant, lambda_=0.1))
    verdict = flowgap.check(plant, result.schedule, objective="makespan-tardy", lambda_=0.1)
    assert verdict.value == pytest.approx(result.value)


@pytest.mark.parametrize("delay", [7.25, 22 / 3, 500])
@pytest.mark.parametrize("shop", ["permutation", "hybrid"])
def test_a_delayed_start_is_kept(shop, delay):
    model = MODELS[shop](SHOP, "makespan", extra_time=delay)
    length = model.P if shop == "permutation" else model.O
    model.delay = pyo.Constraint(expr=model.C[1, 1] - length[1, 1] >= delay)
    result = solved(model)
    job = result.schedule.sequence[0] if shop == "permutation" else "J1"
    assert delay - 1e-6 <= starts(result.schedule)[job] == pytest.approx(pyo.value(model.C[1, 1] - length[1, 1]))
    assert flowgap.check(SHOP, result.schedule, shop=shop).value == pytest.approx(result.value, abs=1e-5)


@each_shop
def test_a_copy_with_another_objective_gives_its_own_schedule(shop):
    model = pickle.loads(cloudpickle.dumps(MODELS[shop](SHOP, "makespan").clone()))
    model.value.deactivate()
    model.rush = pyo.Objective(expr=model.C[1, 3] if shop == "hybrid" else -model.at[3, 1])
    assert starts(solved(model).schedule).idxmin() == "J3"


@pytest.mark.parametrize("solver", ["glpk", "cbc"])
@each_shop
def test_a_model_that_the_user_solved_within_a_larger_one(shop, solver):
    if not pyo.SolverFactory(solver).available(exception_flag=False):
        pytest.skip(f"{solver} is not installed")
    whole = pyo.ConcreteModel()
    whole.shop = MODELS[shop](SHOP, "flowtime")
    pyo.SolverFactory(solver).solve(whole)
    verdict = flowgap.check(SHOP, flowgap.schedule_of(whole), shop=shop, objective="flowtime")
    assert verdict.value == pytest.approx(pyo.value(whole.shop.value))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "ods", "html", "svg", "png"])
def test_a_saved_plan_has_the_models_times_and_not_its_bound(tmp_path, suffix):
    model = flowgap.positional(SHOP, "flowtime", extra_time=100)
    model.delay = pyo.Constraint(expr=model.C[1, 1] - model.P[1, 1] >= 100.25)
    result, path = solved(model), tmp_path / f"plan.{suffix}"
    flowgap.save(result.schedule if suffix == "csv" else result, path)
    if suffix in ("json", "csv", "xlsx", "ods"):
        assert flowgap.check(SHOP, path, objective="flowtime").value == pytest.approx(result.value)
    else:
        assert path.read_bytes().lstrip()[:4].lower() in (b"<!do", b"<?xm", b"\x89png")
    if suffix == "json":
        assert flowgap.check(SHOP, result).value == pytest.approx(result.value)
        plan = json.loads(path.read_text())
        assert (plan["objective"], plan["status"]) == ("flowtime", "feasible")
        assert plan["bound"] <= solved(flowgap.positional(SHOP, "flowtime")).value < 100 < result.bound


def test_a_chart_shows_no_bound_of_the_model():
    ax = flowgap.plot_gantt(solved(flowgap.picard_queyranne(SHOP)), Figure().subplots())
    assert (ax.get_title("left"), len(ax.get_yticks())) == ("three", 3)


@pytest.mark.parametrize(
    ("shop", "removed", "cause"),
    [
        ("permutation", "after_job", "breaks the shop's rules"),
        ("permutation", "each_once filled", "no sequence"),
        ("no-wait", "leave", "no sequence"),
        ("hybrid", "after_predecessor", "breaks the shop's rules"),
        ("hybrid", "after_arrival", "breaks the shop's rules"),
        ("hybrid", "one_before one_after", "breaks the shop's rules"),
    ],
)
def test_a_model_that_lacks_a_constraint_gives_no_schedule(shop, removed, cause):
    model = MODELS[shop](SHOP, "flowtime")
    for name in removed.split():
        model.del_component(name)
    result = solved(model)
    assert (result.status, result.schedule) == ("optimal", None)
    assert cause in result.no_schedule


@each_shop
def test_an_unsolved_relaxed_or_infeasible_model_gives_no_schedule(shop, tmp_path):
    model = MODELS[shop](SHOP, "makespan")
    with pytest.raises(flowgap.InputError, match="has no value"):
        flowgap.schedule_of(model)
    relaxed = solved(pyo.TransformationFactory("core.relax_integer_vars").create_using(model))
    assert relaxed.schedule is None
    assert relaxed.no_schedule.startswith(("The solution is fractional", "The model is relaxed"))
    model.too_good = pyo.Constraint(expr=model.value.expr <= solved(model).value - 1)
    result = solved(model)
    for call in (lambda: flowgap.save(result, tmp_path / "plan.json"), lambda: flowgap.plot_gantt(result)):
        with pytest.raises(flowgap.InputError, match="its status is infeasible"):
            call()
    with pytest.raises(flowgap.InputError, match="do not meet the constraint too_good"):
        flowgap.schedule_of(model)  # the first solution is still in its variables
    assert not list(tmp_path.iterdir())


def test_a_delay_beyond_the_bounds_of_the_times_names_the_remedy():
    model = flowgap.positional(SHOP)
    model.delay = pyo.Constraint(expr=model.C[1, 1] >= 500)
    assert "extra_time" in solved(model).no_schedule


def test_another_model_has_a_value_and_no_schedule():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(2, 3))
    model.cost = pyo.Objective(expr=model.x)
    result = solved(model)
    assert (result.value, result.schedule) == (2, None)
    assert "was not built by" in result.no_schedule
