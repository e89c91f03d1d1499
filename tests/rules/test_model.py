"""The CP-SAT model for all rules: its horizons, its size and its plans. And the methods that refuse rules."""

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage
from flowgap.core.data.operations import Operations
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import METHODS
from flowgap.models.horizons import latest_ends, short_horizons
from flowgap.models.rules.tidying import Tidier
from flowgap.models.size import rule_model_size

import in_process
from ruled_shops import MONDAY, SHOPS, any_mix, objective_for, ruled_document, ruled_shop, rules_of
from solver_runs import problem_of, solved
from sweeps import each_seed

pytestmark = pytest.mark.usefixtures("solvers_in_process")


def _day_and_night(longest_wait, **oven):
    """Mixing by day and baking by night, with four hours between the shifts."""
    mixer = Machine([3, 2], "Mixer", calendar={"shifts": "06:00-14:00"})
    oven = Machine([2, 2], "Oven", **{"calendar": {"shifts": "18:00-02:00"}} | oven)
    stages = [Stage([mixer], "Mix", max_wait=longest_wait), Stage([oven], "Bake")]
    return Problem.of(Instance([Job("A"), Job("B")], stages, unit="hours", calendar=Calendar(MONDAY)))


def test_a_schedule_far_beyond_the_short_horizons_is_found():
    """The mixer must end with its shift, and the oven only works in the night from Sunday on."""
    problem = _day_and_night(4, calendar={"shifts": "18:00-02:00", "workdays": "sun"})
    assert solved(problem).value == 13 * 24 + 20
    problem = _day_and_night(4, down=[[21, 5000]])
    assert short_horizons(problem, Windows.of(problem.ticks), None)[0] < 5000
    assert solved(problem).value == 208 * 24 + 20


def test_calendars_that_never_meet_are_refuted_for_all_time():
    assert solved(_day_and_night(3)).clashes[-1] == (
        "A's longest wait after Mix (3 hours), Mixer's calendar and Oven's calendar cannot all be met."
    )


def test_a_far_horizon_does_not_make_the_model_of_a_weekly_calendar_larger():
    problem = _day_and_night(4)
    latest = latest_ends(problem, Windows.of(problem.ticks), None)
    assert rule_model_size(problem, latest=latest) == rule_model_size(problem, latest=1000 * latest) < 300


def test_a_short_horizon_proves_no_bound():
    """The order with no setup has to wait for the end of a long stop."""
    press = Machine([1, 5], "Press", down=[[9, 900]])
    instance = Instance([Job("A", release=5), Job("B")], [Stage([press], setups=[[0, 0], [1, 0]])])
    problem = Problem.of(instance, objective="setup-time")
    start = earliest.as_incumbent(problem, earliest.of_sequence(problem, [1, 0]).operations, [1, 0])
    assert (start.value, solved(problem, start).value) == (1, 0)


def test_a_model_with_no_room_is_refused_or_not_built():
    instance = ruled_shop(0, "permutation", ("buffers",), jobs=60, stages=4)
    with pytest.raises(InputError, match=r"variables.*use the method weave"):
        flowgap.solve(instance, method="cp-sat", parameters={"memory": 0.01})
    assert in_process.messages(Budget(), 0, 1, "rules.exact:solve", Problem.of(instance), None, 100) == []


def test_times_with_decimals_are_exact():
    stages = [Stage([Machine([0.5, 1.25], down=[[1, 1.1]])], min_wait=0.2), Stage([Machine([2.5, 0.25])])]
    result = flowgap.solve(Instance([Job(), Job(deadline=1.8)], stages), method="cp-sat", threads=1)
    assert (result.value, result.status) == (4.55, "optimal")


@each_seed(12, narrow=4)
def test_a_plan_that_is_put_off_is_pulled_back_to_its_earliest_times(seed):
    shop, rules = any_mix(seed)
    rules = tuple(rule for rule in rules if rule not in ("deadlines", "down", "calendars", "unbroken", "forbidden"))
    problem = problem_of(ruled_document(seed, shop, rules, jobs=5), shop, objective_for(seed, shop, rules))
    for offer in solved(problem).offers:
        rows = offer.operations
        put_off = Operations(*rows[:3], *(column + 7 for column in rows[3:]))
        assert np.array_equal(Tidier(problem).tidied(put_off), rows)


def test_no_job_blocks_its_machine_while_the_buffer_has_room():
    stages = [Stage([Machine([1, 1, 1])], buffer=1), Stage([Machine([5, 5, 5])])]
    problem = Problem.of(Instance([Job()] * 3, stages), "hybrid")
    starts, ends = np.array([0, 1, 6, 1, 6, 11]), np.array([1, 2, 7, 6, 11, 16])
    leaves, jobs, machines = np.array([1, 6, 11, 6, 11, 16]), np.tile([0, 1, 2], 2), np.repeat([0, 1], 3)
    rows = Tidier(problem).tidied(Operations(jobs, machines, 0 * jobs, starts, ends, starts, leaves))
    assert (rows.start[:3].tolist(), rows.leave[:3].tolist()) == ([0, 1, 2], [1, 2, 6])


def _with_rule(shop, rule):
    """A shop that has the rule, and the label by which a refusal names it."""
    instances = (ruled_shop(seed, shop, (rule,), jobs=4) for seed in range(20))
    name = "down" if rule == "calendars" else rule
    return next(each for each in instances if RULES[name] in Problem.of(each, shop).rules), RULES[name].label


def _own_rules(shop):
    """With one machine a stage, its own setups are simply the stage's."""
    return [rule for rule in rules_of(shop) if shop == "hybrid" or rule != "machine-setups"]


@pytest.mark.parametrize("shop", SHOPS)
def test_the_pyomo_models_and_the_published_methods_refuse_each_rule_by_name(shop):
    methods = [m for m in METHODS if m.shop == shop and (m.reference != "flowgap" or m.name in ("mip", "lp", "pq-lp"))]
    methods = [method for method in methods if not method.on_lanes]  # test_variants.py has what those refuse
    assert len(methods) > 5
    for rule in _own_rules(shop):
        instance, label = _with_rule(shop, rule)
        for method in methods:
            assert set(method.support.rules) <= set(BASIC), method.name
            ask = flowgap.bound if method.kind == "bound" else flowgap.solve
            with pytest.raises(InputError, match=f"does not handle the .*{label}"):
                ask(instance, shop=shop, method=method.name, objective=method.support.terms[0])


@pytest.mark.parametrize(
    ("shop", "builder"), [("permutation", "positional"), ("no-wait", "picard_queyranne"), ("hybrid", "jungwattanakit")]
)
def test_no_model_for_solve_model_is_built_without_a_rule_of_its_shop(shop, builder):
    for rule in _own_rules(shop):
        instance, label = _with_rule(shop, rule)
        with pytest.raises(InputError, match=f"cannot express the .*{label}"):
            flowgap.solve_model(getattr(flowgap, builder)(instance))
