"""`verify_heuristic` on shops with rules: what it draws, how it shrinks, and what it reports."""

from dataclasses import replace

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.core.problem.instance import ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import RULES
from flowgap.instances.shrinking import smaller
from flowgap.instances.small import small_instances

DRAWN = [name for name in RULES if name not in (*BASIC, "frozen")]


def rules_of(instance):
    return {rule.name for rule in Problem.of(instance).rules}


def as_given(instance):
    return instance.job_names


@pytest.mark.parametrize("rule", DRAWN)
def test_every_instance_drawn_has_the_rule_and_shrinking_can_take_it_away(rule):
    for instance in small_instances(6, (2, 5), (2, 3), rule != "no-idle", [rule], seed=1):
        assert rule in rules_of(instance) or (rule == "machine-setups" and "setups" in rules_of(instance))
    size, simplest = instance.times.shape, instance
    while simpler := next((each for each in smaller(simplest, 1) if each.times.shape == size), None):
        simplest = simpler
    assert not rules_of(simplest)


def test_all_rules_together_can_be_drawn_for_one_job_or_one_stage():
    drawn = small_instances(12, (1, 4), (1, 3), False, [*DRAWN, *BASIC], seed=0)
    assert set(DRAWN) - set().union(*map(rules_of, drawn)) == {"machine-setups"}  # which needs parallel machines


def test_a_job_still_comes_after_the_same_one_when_a_third_goes():
    instance = Instance([Job("A"), Job("B"), Job("C", after=["B"])], [Stage([Machine([1, 2, 3])])])
    without_a, without_b, *_ = smaller(instance, 1)
    assert [job.after for job in without_a.jobs] == [(), ("J1",)]
    assert [job.after for job in without_b.jobs] == [(), ()]


def test_a_smaller_form_keeps_the_machines_shifts():
    stage = Stage([Machine([5, 6], calendar={"shifts": "08:00-12:00"})], min_wait=[2, None], max_wait=3)
    instance = Instance([Job()] * 2, [stage, Stage([Machine([1, 1])])], "shifts", "hours", Calendar("2027-01-04"))
    fewer = next(smaller(instance, 1))
    assert len(fewer.jobs) == 1
    assert np.array_equal(ticks_of(fewer).downtime[0].periods, ticks_of(instance).downtime[0].periods)
    assert min(each.stages[0].max_wait or 9 for each in smaller(instance, 2) if each.times.max() == 6) < 3


def test_a_broken_rule_is_told_in_the_checkers_words_and_a_shop_with_no_schedule_is_left_out(solvers_in_process):
    stages = [Stage([Machine([4, 7, 2])], buffer=0), Stage([Machine([3, 5, 6])])]
    firm = Instance([Job(), Job(release=1), Job(deadline=9)], stages, "firm")
    hopeless = replace(firm, jobs=[Job(), Job(), Job(deadline=7)])
    report = flowgap.verify_heuristic(as_given, instances=[firm, hopeless], stages=1)
    assert (len(report.trials), report.impossible, report.unproved) == (1, 1, 0)
    assert report.infeasible[0].fault == " ".join(flowgap.check(firm, sequence="1 2 3").conflicts)
    miss = report.counterexample
    assert (miss.instance.times.shape, rules_of(miss.instance)) == ((2, 1), {"deadlines"})
    assert "deadline" in miss.fault
    assert "with deadlines" in repr(report)
    with pytest.raises(flowgap.InputError, match="None of the instances has a schedule"):
        flowgap.verify_heuristic(as_given, instances=[hopeless])


@pytest.mark.slow
def test_a_rule_that_is_right_without_buffers_is_caught_under_blocking(solvers_in_process):
    def johnson(instance):
        first, second = instance.times.T
        return sorted(range(len(first)), key=lambda j: (0, first[j]) if first[j] < second[j] else (1, -second[j]))

    report = flowgap.verify_heuristic(johnson, fields=["buffers"], jobs=(3, 4), stages=2, count=12)
    miss = report.counterexample
    assert (report.infeasible, report.unproved, rules_of(miss.instance)) == ((), 0, {"buffers"})
    assert miss.value > miss.optimum == flowgap.check(miss.instance, sequence=miss.optimal_sequence).value


def test_a_method_that_does_not_honour_a_rule_refuses_it(solvers_in_process):
    with pytest.raises(flowgap.InputError, match="limited buffers"):
        flowgap.verify_heuristic("neh", fields=["buffers"], count=1)
