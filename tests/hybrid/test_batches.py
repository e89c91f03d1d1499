"""The search of a bottleneck's queues, and its place in `refine`."""

import numpy as np

import flowgap
from flowgap import FamilySetups, Instance, Job, Stage
from flowgap.core.kernels import rng
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest, machine_queues
from flowgap.core.timing.plant import plant_of
from flowgap.heuristics.batches import batching, neck, search
from flowgap.heuristics.hybrid import refine
from flowgap.heuristics.hybrid.decoder import decoder_for, schedule_of

import naive_hybrid
from strategies import GOALS, hybrid_shop
from sweeps import each_seed


def family_shop(jobs, families=4):
    """The middle stage is the bottleneck."""
    random, names = np.random.default_rng(jobs), [f"F{family}" for family in range(families)]
    changes = random.integers(30, 60, (families, families)) * (1 - np.eye(families, dtype=int))
    setups, times = FamilySetups(names, changes, random.choice(names, jobs)), random.integers(5, 30, (3, jobs))
    stages = [Stage.identical(times[0], 3), Stage.identical(times[1], 2, setups=setups), Stage.identical(times[2], 3)]
    return Instance([Job(due=due) for due in random.integers(0, 6 * jobs, jobs)], stages)


def first_plan(problem):
    return schedule_of(decoder_for(problem, "fifo"), np.arange(len(problem.instance.jobs)))


def heated(seed, objective, share=1):
    """A search of a random shop, after each of several runs of edits of which many are kept."""
    problem = Problem.of(hybrid_shop(seed, (2, 5, 9, 14), (1, 2, 3), (1, 2, 3)), "hybrid", objective, share)
    plant = plant_of(problem.ticks)
    state = batching.Batching(problem, plant, first_plan(problem), seed % plant.shape[0], rng.generator(seed))
    for _ in range(6):
        yield problem, state
        state.try_moves(float(state.best().value) / 10, 40)


@each_seed(40, narrow=len(GOALS))
def test_the_best_plan_has_the_value_that_is_claimed(seed):
    for problem, state in heated(seed, *GOALS[seed % len(GOALS)]):
        best = state.best()
        assert (np.sort(best.order) == np.arange(best.order.shape[1])).all()
        assert best.value == earliest.valued(problem, best.order, best.machines).value


@each_seed(40, narrow=len(GOALS))
def test_queues_that_are_timed_in_parts_have_the_times_and_pressures_that_they_would_get_from_scratch(seed):
    for problem, state in heated(seed, "flowtime"):
        kept, ticks, tick = state._neck, problem.ticks, problem.ticks.tick * naive_hybrid.MILLION
        stage, slopes = problem.instance.stages[kept.stage], kept.costs.sums[0, 1]
        assert (kept.alone[neck.KEPT] == kept.alone[neck.TRIED]).all()
        for index in range(len(stage.machines)):
            queue, ends = kept.queues[neck.KEPT, index, : kept.sizes[neck.KEPT, index]].tolist(), []
            for turn, job in enumerate(queue):
                before = (ends[-1] * tick, queue[turn - 1]) if turn else None
                arrival = int(kept.heads[kept.stage, job]) * tick
                ends.append(int(naive_hybrid.end_on(stage, index, job, arrival, before) / tick))
            assert kept.alone[neck.KEPT, neck.END, queue].tolist() == ends
            for turn, job in enumerate(queue):
                stop = turn + 1
                while stop < len(queue) and kept.heads[kept.stage, queue[stop]] <= ends[stop - 1]:
                    stop += 1
                held = [each for each in queue[turn:stop] if kept.completions[neck.KEPT, each] > ticks.release[each]]
                assert kept.pressures[0, job] == slopes[held].sum()


def test_the_busiest_stage_is_found_and_only_few_families_make_batches():
    few, many = (Problem.of(family_shop(30, families), "hybrid") for families in (4, 200))
    assert search.bottlenecks(few, plant_of(few.ticks), first_plan(few)) == [1]
    assert [search.has_batches(few, 1), search.has_batches(few, 0), search.has_batches(many, 1)] == [True, False, False]


def test_a_stage_that_is_busiest_only_for_a_poor_plans_setups_is_not_the_only_bottleneck():
    setups = FamilySetups(["A", "B"], [[0, 20], [20, 0]], ["A", "B"] * 5)
    instance = Instance([Job()] * 10, [Stage.identical([9] * 10, 1), Stage.identical([2] * 10, 1, setups=setups)])
    problem = Problem.of(instance, "hybrid")
    assert search.bottlenecks(problem, plant_of(problem.ticks), first_plan(problem)) == [1, 0]


def test_a_job_that_skips_the_bottleneck_stays_out_of_its_queues():
    instance = Instance([Job()] * 3, [Stage.identical([2, None, 3], 2), Stage.identical([1, 1, 1], 1)])
    problem = Problem.of(instance, "hybrid", "flowtime")
    state = batching.Batching(problem, plant_of(problem.ticks), first_plan(problem), 0, rng.generator(0))
    state.try_moves(1.0, 50)
    assert (state.best().value, state.best().machines[0, 1]) == (1 + 3 + 4, machine_queues.SKIPS)


def test_refine_does_better_with_batches_than_without_and_repeats_with_its_seed(monkeypatch):
    options = {"objective": "tardiness", "method": "refine", "iterations": 1500, "threads": 1}
    first, again = (flowgap.solve(family_shop(70), **options) for _ in range(2))
    monkeypatch.setattr(refine, "_necks", lambda *_: [])
    assert first.to_dict()["operations"] == again.to_dict()["operations"]
    assert first.stats["iterations"] == 1500
    assert first.value < flowgap.solve(family_shop(70), **options).value
