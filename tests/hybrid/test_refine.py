import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.checking import checker
from flowgap.core.kernels import rng
from flowgap.core.timing import earliest, machine_queues
from flowgap.heuristics.hybrid import direct, mirror, queues, smooth
from flowgap.heuristics.hybrid.decoder import decoder_for, new_decoder, schedule_of

import naive_hybrid
from strategies import GOALS, hybrid_shops, run_on
from sweeps import examples


def state_of(instance, objective):
    run = run_on(instance, "hybrid", objective)
    decoder = decoder_for(run.problem, "fifo")
    start = schedule_of(decoder, np.arange(len(instance.jobs)))
    return run.problem, queues.new_queues(run.problem, decoder.plant, start, rng.generator(0))


def drafts(state, count):
    """Random moves, as (stage, edits)."""
    for _ in range(count):
        stage = rng.below(state.random, len(state.arrivals) - 1)
        if operations := queues.operation_count(state, stage):
            machine, place = queues.random_operation(state, stage, operations)
            if edits := queues.propose(state, stage, machine, place, state.arrivals[stage + 1]):
                yield stage, edits


def listed(state):
    return [jobs[:size].tolist() for jobs, size in zip(state.jobs, state.sizes, strict=True)]


@pytest.mark.parametrize(("objective", "share"), GOALS)
@examples(15)
@given(instance=hybrid_shops())
def test_refine_reaches_the_optimum_of_tiny_shops(objective, share, instance):
    result = flowgap.solve(
        instance, shop="hybrid", objective=objective, lambda_=share, method="refine", iterations=10_000, threads=1
    )
    assert result.value == float(naive_hybrid.optimum(instance, objective, share))


@examples(30)
@given(hybrid_shops(jobs=(2, 9)))
def test_a_move_keeps_the_schedule_whole_and_can_be_undone(instance):
    problem, state = state_of(instance, "flowtime")
    for stage, edits in drafts(state, 60):
        before = listed(state)
        value = state.tally[0]["value"]
        arrivals = state.arrivals.copy()
        pressures = direct.new_direct(state).pressures
        queues.apply(state, edits)
        queues.apply(state, edits)
        assert listed(state) == before
        queues.apply(state, edits)
        queues.settle(state, stage)
        assert (
            state.tally[0]["value"]
            == earliest.valued(problem, *machine_queues.from_queues(problem.ticks, listed(state))).value
        )
        assert pressures[stage + 1] @ (state.arrivals - arrivals)[stage + 1] <= state.tally[0]["value"] - value
    assert (
        checker.conflicts(
            problem, earliest.of_queues(problem, *machine_queues.from_queues(problem.ticks, listed(state)))
        )
        == []
    )


def test_a_move_is_priced_from_its_neighbours_as_it_would_be_from_scratch():
    _, state = state_of(flowgap.generate(9, 3, machines=2), "makespan")
    work, scale = smooth.new_smooth(state), 0.1
    for stage, edits in drafts(state, 200):
        smooth.sweep(state, work, 1 / scale, 0.0, 0)
        work.tails[-1] = 0
        for each in (2, 1, 0):
            smooth._refresh_stage(state, work, each, scale)
        foreseen = [smooth._price(state, work, stage, which, scale)[1] for which in range(edits)]
        queues.apply(state, edits)
        queues.settle(state, 0)
        smooth._refresh_stage(state, work, stage, scale)
        machines = state.edits["machine"][:edits]
        assert foreseen == pytest.approx(work.places[machines, state.sizes[machines]]["left"], abs=0.02)


def test_a_mirrored_schedule_keeps_its_makespan():
    run = run_on(flowgap.generate(12, 4, kind="taillard", machines=(1, 3), seed=99), "hybrid", "makespan")
    plant = decoder_for(run.problem, "fifo").plant
    value, *plan = mirror.back(plant, schedule_of(new_decoder(mirror.of(plant), run.problem.costs), np.arange(12)))
    assert mirror.applies(run.problem)
    assert earliest.valued(run.problem, *plan[:2]).value == value


@pytest.mark.parametrize("objective", ["makespan-tardy", "flowtime"])
def test_refine_repeats_with_its_seed_and_passes_what_sequences_reach(objective):
    instance = flowgap.generate(20, 6, machines=(2, 3), seed=1)
    first, again, other = (
        flowgap.solve(instance, objective=objective, method="refine", iterations=1500, seed=seed, threads=1)
        for seed in (1, 1, 2)
    )
    assert first.to_dict()["operations"] == again.to_dict()["operations"] != other.to_dict()["operations"]
    assert first.stats["iterations"] == 1500
    assert first.value < flowgap.solve(instance, objective=objective, method="sa", iterations=45_000).value


def test_operations_of_no_length_may_need_opposite_orders():
    """Both stages are free only if the first takes J2 before J1 and the second J1 before J2."""
    stages = [Stage([Machine([0, 0], first_setups=firsts)]) for firsts in ([5, 0], [0, 5])]
    for count, order in ((1, [1, 0]), (2, [0, 1])):
        result = flowgap.solve(Instance([Job()] * 2, stages[:count]), shop="hybrid", method="refine", iterations=2000)
        assert (result.value, result.schedule.order) == (0, order)
        assert flowgap.check(result.instance, result.to_dict()).feasible
