"""One stage with its real setups: exactly, followed into later stages, and by pricing."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Instance
from flowgap.bounds.bottleneck import subsets, walks
from flowgap.bounds.bottleneck.station import station_of
from flowgap.core.arrays import NEVER
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import call, serves

from manual import ROOT
from naive_hybrid import least
from strategies import ENDLESS, GOALS, SUMMED, hybrid_shops, run_on
from sweeps import examples


@examples(200)
@given(hybrid_shops(jobs=(3, 4), stages=(1,)), st.sampled_from([goal for goal in GOALS if "+" not in goal[0]]))
def test_bottleneck_is_exact_on_one_stage(instance, goal):
    if goal[0] != "makespan-tardy":
        proved = flowgap.bound(instance, shop="hybrid", objective=goal[0], method="bottleneck", **ENDLESS)
        assert proved.value == float(least(instance, "hybrid", goal[0]))


@examples(40)
@given(st.integers(0, 99), st.sampled_from(SUMMED), st.sampled_from([1e-3, 100]))
def test_walks_and_short_fronts_stay_below_the_exact_cost_of_a_stage(seed, objective, seconds):
    drawn = flowgap.generate(9, 1, machines=(1, 2), seed=seed)
    jobs = [replace(job, due=job.due // 2) for job in drawn.jobs]
    machines = [replace(each, times=each.times * (np.arange(9) > seed % 3 - 1)) for each in drawn.stages[0].machines]
    problem = run_on(Instance(jobs, [replace(drawn.stages[0], machines=machines)]), "hybrid", objective).problem
    station = station_of(problem.ticks, Windows.of(problem.ticks), 0, problem.costs)
    exact = subsets.least_cost(station, NEVER // 4, Budget())
    assert max(walks.rising_bounds(station, Budget(), seconds), default=0) <= exact
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subsets, "_MOST_PAIRS", 9 << 8)
        assert subsets.least_cost(station, NEVER // 4, Budget()) <= exact


def test_pricing_a_stage_sees_setups_that_have_no_families():
    instance = flowgap.generate(20, 1, machines=1, seed=3)
    walked, simple = (
        flowgap.bound(instance, objective="flowtime", method=m, **ENDLESS) for m in ("bottleneck", "stage")
    )
    best = flowgap.solve(instance, objective="flowtime", method="anneal", iterations=3000, threads=1)
    assert simple.value < 0.95 * best.value < walked.value <= best.value


def test_the_dye_houses_optimum_is_proved_from_the_jets_and_the_stenter():
    proved = flowgap.bound(ROOT / "examples" / "dye-house.xlsx", objective="tardiness", method="bottleneck", **ENDLESS)
    assert proved.value == 415


@examples(80)
@given(st.integers(0, 999), st.sampled_from([goal[0] for goal in GOALS]), st.booleans())
def test_following_the_bottleneck_is_exact_on_two_stages_if_it_is_the_first(seed, objective, has_schedule):
    drawn = flowgap.generate(6, 2, machines=(1, 2), seed=seed)
    first = replace(
        drawn.stages[0], machines=[replace(each, times=4 * each.times) for each in drawn.stages[0].machines]
    )
    instance = Instance(drawn.jobs, [first, drawn.stages[1]])
    best = flowgap.solve(instance, shop="hybrid", objective=objective, method="enumerate", **ENDLESS)
    run = run_on(instance, "hybrid", objective)
    if has_schedule:
        call("spt" if serves("spt", run.problem) else "refine", run.within(Budget(iterations=0)))
    call("bottleneck", run)
    proved = float(run.board.bound * run.problem.unit)
    assert proved == best.value if objective in ("flowtime", "makespan") else proved <= best.value
