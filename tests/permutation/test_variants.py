"""The makespan under blocking, under no-idle and with setups ahead, through the methods that run on lanes."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import flowgap
from flowgap import InputError, Instance, Job, Machine, Stage
from flowgap.core.problem import variants
from flowgap.core.problem.problem import Problem

import naive
from strategies import random_times

each_variant = pytest.mark.parametrize("variant", [variants.BLOCKING, variants.NO_IDLE, variants.SETUPS_AHEAD])
with_beam = pytest.mark.parametrize("variant", [variants.BLOCKING, variants.SETUPS_AHEAD])


def shop(variant, jobs, machines, seed=0, scale=1):
    """An instance, and the naive makespan of an order in it. The last stage with setups has first ones alone."""
    times = random_times(jobs, machines, seed) * scale
    if variant != variants.SETUPS_AHEAD:
        rule = {"buffer": 0} if variant == variants.BLOCKING else {"no_idle": True}
        twin = naive.blocking_makespan if variant == variants.BLOCKING else naive.no_idle_makespan
        return Instance([Job()] * jobs, [Stage([Machine(row)], **rule) for row in times.T]), times, twin
    setups = np.random.default_rng(seed).integers(0, 100 * scale, (machines, jobs + 1, jobs))
    setups[-1, :-1] = 0
    stages = [
        Stage([Machine(row, first_setups=each[-1])], setups=each[:-1], setup_ahead=True)
        for row, each in zip(times.T, setups, strict=True)
    ]
    return Instance([Job()] * jobs, stages), times, naive.makespan_with_setups_ahead(setups)


solve = partial(flowgap.solve, threads=1)


@each_variant
@pytest.mark.parametrize("seed", range(3))
def test_neh_equals_its_naive_twin(variant, seed):
    instance, times, value = shop(variant, 12, 2 + seed, seed)
    assert Problem.of(instance).variant == variant
    assert solve(instance, method="neh").schedule.order == naive.neh(times, value)


@each_variant
@pytest.mark.parametrize("seed", range(5))
def test_ig_finds_the_optimum_of_a_small_shop(variant, seed):
    instance, times, value = shop(variant, 2 + seed, 4, seed)
    result = solve(instance, method="ig", iterations=300)
    assert result.bound <= naive.optimum(times, value) == result.value


@with_beam
@pytest.mark.parametrize("scale", [1, 10**3 + 1, 10**8 + 1])
def test_a_beam_with_room_for_every_order_finds_the_optimum(variant, scale):
    instance, times, value = shop(variant, 6, 3, scale=scale)
    instance = replace(instance, jobs=[Job(due=1)] * 6)  # so that the tick stays 1
    assert solve(instance, method="beam", parameters={"width": 720}).value == naive.optimum(times, value)


@with_beam
def test_a_beam_keeps_the_ends_of_its_start_and_beats_neh(variant):
    instance, _, _ = shop(variant, 70, 8)
    start = solve(instance, method="neh")
    result = solve(instance, method="beam", parameters={"width": 300}, from_plan=start.to_dict(), then="none")
    assert result.value < start.value
    assert result.schedule.order[:4] == start.schedule.order[:4]
    assert result.schedule.order[-4:] == start.schedule.order[-4:]


@with_beam
def test_a_beam_with_no_time_gives_the_jobs_as_they_stand(variant):
    instance, times, value = shop(variant, 30, 4)
    result = solve(instance, method="beam", time_limit=0)
    assert (result.status, result.value) == ("feasible", value(times, range(30)))


@each_variant
def test_auto_runs_on_lanes_and_can_be_repeated(variant):
    instance, times, value = shop(variant, 125, 4)
    first, again = (solve(instance, iterations=60, seed=3) for _ in range(2))
    assert first.schedule.order == again.schedule.order
    assert first.stats["insertions"] > 10**5
    assert first.bound <= first.value == value(times, first.schedule.order) < solve(instance, method="neh").value


@each_variant
def test_two_threads_and_a_tie_break_keep_the_plan_valid(variant):
    instance, times, value = shop(variant, 20, 4)
    result = flowgap.solve(instance, iterations=40, threads=2, then="flowtime")
    assert result.value == value(times, result.schedule.order)


@pytest.mark.parametrize("method", ["neh", "ig", "beam"])
@pytest.mark.parametrize(
    ("variant", "change", "objective"),
    [
        (variants.BLOCKING, {"buffer": 1}, "makespan"),
        (variants.BLOCKING, {"buffer": None}, "makespan"),
        (variants.BLOCKING, {"no_idle": True}, "makespan"),
        (variants.BLOCKING, {}, "flowtime"),
        (variants.NO_IDLE, {"no_idle": False}, "makespan"),
        (variants.SETUPS_AHEAD, {"setup_ahead": False}, "makespan"),
        (variants.SETUPS_AHEAD, {"buffer": 0}, "makespan"),
    ],
)
def test_any_other_use_of_these_rules_is_refused(method, variant, change, objective):
    instance, _, _ = shop(variant, 6, 4)
    stages = [replace(stage, **change) if place == 1 else stage for place, stage in enumerate(instance.stages)]
    with pytest.raises(InputError, match=r"does not handle the .*Choose from: auto"):
        solve(replace(instance, stages=stages), method=method, objective=objective)


def test_setups_that_outgrow_the_tables_are_left_to_the_general_search(monkeypatch):
    instance, _, _ = shop(variants.SETUPS_AHEAD, 6, 4)
    monkeypatch.setattr(variants, "_MOST_SETUPS", 6 * 6 * 4 - 1)
    assert Problem.of(instance).variant is None


def test_a_guide_of_the_plain_shop_is_refused_under_blocking():
    with pytest.raises(InputError, match="is for the plain shop"):
        solve(shop(variants.BLOCKING, 6, 3)[0], method="beam", parameters={"guide": "gap"})
