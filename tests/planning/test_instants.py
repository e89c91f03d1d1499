"""Replanning where several operations of no length share an instant, so that times alone do not give their order."""

from dataclasses import replace

import numpy as np
import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.checking import checker
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest
from flowgap.core.timing.completing import completed
from flowgap.replanning import pinning
from flowgap.replanning.old_plan import replan

from sweeps import each_seed, sample, sweep

RULES = [{}, {}, {}, {"setup_ahead": True}, {"buffer": 0}, {"buffer": 1}, {"max_wait": 2}, {"min_wait": 0}]


def instant_shop(random, shop, rules):
    """Most of its times and setups are 0."""
    jobs = int(random.integers(3, 6))

    def mostly_zero(*shape):
        return random.choice([0, 0, 0, 2], shape)

    stages = [
        Stage(
            [
                Machine(mostly_zero(jobs) * random.integers(2))
                for _ in range(random.integers(1, 2 + (shop == "hybrid")))
            ],
            setups=mostly_zero(jobs, jobs),
            **rules,
        )
        for _ in range(random.integers(1, 4))
    ]
    return Instance([Job(release=int(release)) for release in mostly_zero(jobs) // 2], stages)


def any_timetable(random, problem):
    order = random.permutation(len(problem.instance.jobs))
    if not problem.has_basic_rules_only:
        return pinning.in_turn(problem, order)
    jobs, machines = random.permutation(np.argwhere(problem.ticks.times >= 0)).T
    return earliest.of_incumbent(problem, completed(problem, order, jobs, machines))


def case(seed):
    """A problem, a valid plan for it, and a time to freeze until."""
    random, shop = np.random.default_rng(seed), ("hybrid", "hybrid", "permutation", "no-wait")[seed % 4]
    rules = RULES[seed // 4 % len(RULES)] if shop != "no-wait" else {}
    problem = Problem.of(instant_shop(random, shop, rules), shop, str(random.choice(["makespan", "flowtime"])))
    old = any_timetable(random, problem)
    assert not checker.conflicts(problem, old)
    shuffled = replace(old, operations=old.operations.take(random.permutation(len(old.operations.job))))
    old = old if checker.conflicts(problem, shuffled) else shuffled
    return random, problem, old, int(random.integers(0, old.operations.end.max() + 2))


def begun(result, now):
    return sorted(list(each.values()) for each in result.to_dict()["operations"] if each["start"] - each["setup"] < now)


@each_seed(128, narrow=32)  # each shop under each of the rules
def test_whatever_is_done_with_the_rest_fits_what_is_frozen(seed):
    random, problem, old, now = case(seed)
    plan = replan(problem, old.to_dict(), now)
    assert plan.from_value == checker.values(problem, old).objective >= plan.worth(plan.start.value)
    rests = [earliest.of_incumbent(plan.rest, plan.start)]
    rests += [any_timetable(random, plan.rest) for _ in range(3 * problem.has_basic_rules_only)]
    for rest in rests:
        whole = plan.joined(rest)
        assert not checker.conflicts(problem, whole)
        worth = plan.worth(plan.rest.value(rest.completions, rest.setup_time))
        assert checker.values(problem, whole).objective == worth


@pytest.mark.parametrize("suffix", ["json", "csv"])
@sweep
def test_a_saved_plan_is_replanned_and_what_has_begun_stays(tmp_path, suffix):
    for seed in sample(range(32), narrow=8):
        _, problem, drawn, now = case(seed)
        at_once = {"shop": problem.shop, "objective": problem.objective.name, "time_limit": 0, "threads": 1}
        old = flowgap.solve(problem.instance, from_plan=drawn.to_dict(), **at_once)
        flowgap.save(old, path := tmp_path / f"plan.{suffix}")
        new = flowgap.solve(problem.instance, from_plan=path, freeze_until=now, **at_once)
        assert flowgap.check(problem.instance, new).value == new.value <= new.from_value == old.value, seed
        if problem.has_basic_rules_only:
            assert begun(new, now) == begun(old, now), seed
