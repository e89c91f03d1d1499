"""The search under every rule. `solve` has the checker confirm each plan and its value."""

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, FamilySetups, Instance, Job, Machine, Stage
from flowgap.core.answers.timetable import Timetable
from flowgap.core.checking import checker
from flowgap.core.kernels import rng
from flowgap.core.problem.instance import ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import downs, earliest
from flowgap.core.timing.floor import floor_of
from flowgap.heuristics.weave import agenda, agenda_plans, braiding, loom

from naive_rules import optimum
from ruled_shops import any_mix, instance_of, objective_for, ruled_document, ruled_shop
from sweeps import each_seed, sweep, width


def woven(instance, iterations=60, **options):
    return flowgap.solve(instance, method="weave", iterations=iterations, threads=1, **options)


@sweep
def test_it_nearly_always_finds_the_optimum_of_a_tiny_shop_and_never_less():
    hits = []
    for seed in range(width(120)):
        shop, rules = any_mix(seed)
        document, objective = ruled_document(seed, shop, rules), objective_for(seed, shop, rules)
        best, result = (
            optimum(document, shop, objective),
            woven(instance_of(document), 200, shop=shop, objective=objective),
        )
        if best is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert result.status != "infeasible"
            assert result.value is None or result.value >= best
            hits.append(result.value == best)
    assert np.mean(hits) > 0.95


@each_seed(40, narrow=8)
def test_the_plans_of_larger_shops_are_valid(seed):
    shop, rules = any_mix(seed)
    rules = tuple(rule for rule in rules if rule not in ("deadlines", "no-idle", "calendars"))
    instance = ruled_shop(seed, shop, rules, jobs=14, stages=4)
    assert woven(instance, shop=shop, objective=objective_for(seed, shop, rules)).schedule


@each_seed(40, narrow=8)
def test_an_agenda_that_is_changed_in_parts_stays_a_true_schedule(seed):
    """At this heat most changes are kept. What the agenda breaks, the checker must find too."""
    rules = tuple(rule for rule in any_mix(seed)[1] if rule not in ("no-idle", "unbroken"))
    rules += ("buffers", "max-waits", "deadlines")[: seed % 4]
    problem = Problem.of(ruled_shop(seed, "hybrid", rules, 15, 3), "hybrid", objective_for(seed, "hybrid", rules))
    order = np.arange(15)[:: -1 if seed % 2 else 1]
    floor, front = floor_of(problem)
    braid = braiding.Braid(loom.new_loom(floor, front, problem.costs, 0), rng.generator(seed))
    if not braid.take_up(earliest.of_whole_jobs(problem, order).operations, 1.0):
        assert (problem.ticks.times == 0).any()  # such an operation may pass a job that blocks, in no time
        return
    plan = braid._agenda
    for _ in range(8):
        braid.try_moves(50.0, 150)
        rows = agenda_plans.plan_of(plan, plan.entries[agenda.KEPT], plan.times[agenda.KEPT], None)
        timetable = Timetable(problem.instance, order, rows, problem.ticks)
        conflicts = checker.conflicts(problem, timetable)
        assert bool(conflicts) == bool(plan.tally[0]["broken"]), conflicts
        assert all("deadline" in each or "forbidden" in each for each in conflicts), conflicts
        assert problem.value(timetable.completions, timetable.setup_time) == plan.tally[0]["value"]


def test_a_job_overtakes_where_that_pays():
    """With one order for both machines, one of the two jobs is late."""
    stages = [Stage([Machine([1, 1])], min_wait=[5, 0]), Stage([Machine([1, 1])])]
    instance = Instance([Job(due=7), Job(due=3)], stages)
    assert woven(instance, objective="tardiness").value == 1
    assert woven(instance, objective="tardiness", shop="hybrid").value == 0


def test_it_works_its_way_to_the_one_valid_order():
    """Each job may follow only one other, and the first has a deadline. No simple order is near that chain."""
    chain, count = np.random.default_rng(1).permutation(9), 9
    setups = np.full((count, count), None)
    setups[chain, np.roll(chain, -1)] = 1
    jobs = [Job(deadline=2 if job == chain[0] else None) for job in range(count)]
    result = woven(Instance(jobs, [Stage([Machine([2] * count)], setups=setups.tolist())]), 3000)
    assert result.schedule.order == chain.tolist()


@pytest.mark.parametrize("machines", [1, 2])
def test_a_shop_that_may_only_go_from_light_to_dark_gets_a_plan_at_once_and_then_a_better_one(machines):
    random, colours = np.random.default_rng(machines), [f"C{colour}" for colour in range(6)]
    darker = [[None if b < a else 4 * (b > a) for b in range(6)] for a in range(6)]
    setups = FamilySetups(colours, darker, random.choice(colours, 60))
    times = random.integers(1, 30, (2, 60))
    stages = [Stage.identical(times[0], machines), Stage.identical(times[1], machines, setups=setups)]
    instance = Instance([Job(due=due) for due in random.integers(0, 400, 60)], stages)
    first, later = (woven(instance, iterations, objective="tardiness").value for iterations in (0, 2000))
    assert later < first


def test_a_job_stays_behind_the_one_that_it_comes_after_though_the_changeover_is_forbidden():
    setups = [[0, None, 1], [None, 0, None], [None, 1, 0]]
    instance = Instance([Job(after=["J3"]), Job(), Job()], [Stage([Machine([1, 1, 1])], setups=setups)])
    assert all(woven(instance, seed=seed).schedule is None for seed in range(5))


@each_seed(12, narrow=3)
def test_refine_honours_the_rules_that_the_timing_step_knows(seed):
    rules = ("setups-ahead", "machine-setups", "min-waits", "down", "unbroken")[seed % 3 :]
    document, objective = ruled_document(seed, "hybrid", rules), objective_for(seed, "hybrid", rules)
    goal = {"shop": "hybrid", "objective": objective}
    result = flowgap.solve(instance_of(document), method="refine", iterations=500, threads=1, **goal)
    assert result.value == optimum(document, **goal)


def test_with_no_valid_plan_it_says_what_the_nearest_breaks():
    jobs = [Job("A", deadline=9), Job("B"), Job("C", after=["A"])]
    stages = [Stage([Machine([2, 2, 2])], "Mix", setups=[[0, 5, 5], [5, 0, 5], [5, 5, 0]], buffer=0)]
    stages.append(Stage([Machine([1, 1, 1])], "Fill", no_idle=True))
    result = woven(Instance(jobs, stages))
    assert (result.status, result.value, result.gap, result.schedule) == ("unknown", None, None, None)
    assert "Fill" in result.message


def test_a_large_shop_with_families_and_shifts_gets_a_first_plan_with_no_matrix_of_jobs():
    random, count = np.random.default_rng(0), 2000
    names = [f"F{family}" for family in range(20)]
    setups = FamilySetups(names, random.integers(5, 40, (20, 20)), random.choice(names, count))
    machines = [Machine(random.integers(5, 60, count), calendar={"shifts": hours}) for hours in ("6-14", "6-22")]
    stages = [Stage(machines, setups=setups, setup_ahead=True, buffer=3), Stage(machines, unbroken=True)]
    instance = Instance([Job()] * count, stages, unit="min", calendar=Calendar("2027-01-04", workdays="mon-fri"))
    assert ticks_of(instance).changeovers[0].times.shape == (20, 20)
    assert woven(instance, 0).status == "feasible"


@pytest.mark.parametrize("seed", range(5))
def test_working_time_agrees_with_counting_tick_by_tick(seed):
    """Far beyond the weeks that are listed."""
    random = np.random.default_rng(seed)
    down = np.sort(random.integers(0, 400, (4, 2))).tolist()
    calendar = Calendar("2027-01-06 07:00", "22-6, 8-12", "tue-sat", ["2027-01-14"])
    instance = Instance([Job()], [Stage([Machine([1], down=down)])], unit="hours", calendar=calendar)
    (downtime,), hours = ticks_of(instance).downtime, np.arange(6000)
    moments = np.datetime64("2027-01-06T07") + hours.astype("m8[h]")
    clock, days = (hours + 7) % 24, (moments - np.timedelta64(8, "h")).astype("M8[D]")
    works = np.is_busday(days, "0111110", ["2027-01-14"]) & (
        (clock >= 22) | (clock < 6) | ((clock >= 8) & (clock < 12))
    )
    for begin, end in down:
        works[begin:end] = False
    tables, working = downs.downs_of([None, downtime]), np.flatnonzero(works)
    for time, work in zip(random.integers(900, 5000, 200).tolist(), random.integers(1, 60, 200).tolist(), strict=True):
        assert downs.done_by(tables, 1, time, work) == working[working >= time][work - 1] + 1
        assert downs.begun_by(tables, 1, time, work) == working[working < time][-work]
        assert downs.worked(tables, 1, time - 9 * work, time) == works[time - 9 * work : time].sum()
        assert downs.done_by(tables, 0, time, work) == time + work


def test_a_sequence_may_list_a_job_before_one_that_it_comes_after_if_they_share_no_machine():
    stages = [Stage([Machine([None, 3])]), Stage([Machine([2, None])])]
    assert flowgap.check(Instance([Job(after=["J2"]), Job()], stages), sequence=["J1", "J2"]).value == 5
