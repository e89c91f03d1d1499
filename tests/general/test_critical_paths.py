"""Critical paths under the rules of a real shop."""

from dataclasses import replace

import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.answers.critical import critical_rows
from flowgap.core.answers.holds import NONE, Holds
from flowgap.core.answers.schedule import timetable_of

from plans_in_order import result_in_order
from ruled_shops import any_mix, ruled_shop
from sweeps import sweep, width


def stage(name, times, down=None, **rules):
    return Stage([Machine(times, down=down)], name, **rules)


def path_of(stages, **jobs):
    names = "ABC"[: len(stages[0].machines[0].times)]
    result = result_in_order(Instance([Job(name, **jobs.get(name, {})) for name in names], stages))
    return [(block.machine, "".join(block.jobs), block.start, block.end) for block in flowgap.critical_blocks(result)]


def test_it_spans_a_down_period_and_a_least_wait():
    stages = [stage("Mix", [2, 2], [[2, 5]], min_wait=3), stage("Bake", [1, 1], [[9, 12]])]
    assert path_of(stages) == [("Mix", "AB", 0, 7), ("Bake", "B", 12, 13)]


def test_it_spans_a_stretch_too_short_for_an_unbroken_operation():
    stages = [stage("Mix", [2]), stage("Bake", [4], [[5, 6], [9, 10]], unbroken=True)]
    assert path_of(stages) == [("Mix", "A", 0, 2), ("Bake", "A", 10, 14)]


def test_it_passes_from_a_job_to_one_that_comes_after():
    assert path_of([stage("Mix", [1, 1]), stage("Bake", [5, 1])], B={"after": ["A"]}) == [
        *(("Mix", "A", 0, 1), ("Bake", "A", 1, 6), ("Mix", "B", 6, 7), ("Bake", "B", 7, 8))
    ]


@pytest.mark.parametrize(
    ("buffer", "times", "freed"), [(0, [5, 1, 1], ("Bake", "AB", 1, 7)), (1, [9, 1, 1], ("Bake", "AB", 1, 11))]
)
def test_it_leads_through_what_frees_a_blocked_machine(buffer, times, freed):
    mixes = [1, 1, 9] if buffer == 0 else [1, 1, 1, 9]
    jobs = [Job(name) for name in "ABCD"[: len(mixes)]]
    shop = Instance(jobs, [stage("Mix", mixes, buffer=buffer), stage("Bake", [*times, 1][: len(mixes)])])
    blocks = flowgap.critical_blocks(result_in_order(shop))
    assert (blocks[1].machine, "".join(blocks[1].jobs), blocks[1].start, blocks[1].end) == freed
    assert [block.machine for block in blocks] == ["Mix", "Bake", "Mix", "Bake"]


def test_a_longest_wait_leads_back_to_an_earlier_stage():
    assert path_of([stage("Mix", [1, 1, 9], max_wait=1), stage("Bake", [6, 1, 1])]) == [
        *(("Mix", "A", 0, 1), ("Bake", "AB", 1, 8), ("Mix", "BC", 5, 15), ("Bake", "C", 15, 16))
    ]


def test_a_machine_that_may_not_idle_leads_back_to_an_earlier_job():
    assert path_of([stage("Mix", [1, 8]), stage("Bake", [1, 1], no_idle=True), stage("Pack", [5, 1])]) == [
        *(("Mix", "AB", 0, 9), ("Bake", "AB", 8, 10), ("Pack", "AB", 9, 15))
    ]


def test_a_setup_ahead_is_held_by_its_machine_and_not_by_its_job():
    def path(setup):
        return path_of([stage("Mix", [1, 5]), stage("Bake", [2, 1], setups=[[0, setup], [0, 0]], setup_ahead=True)])

    assert path(4) == [("Mix", "A", 0, 1), ("Bake", "AB", 1, 8)]
    assert path(2) == [("Mix", "AB", 0, 6), ("Bake", "B", 4, 7)]


def test_needless_idle_time_ends_it():
    result = result_in_order(shop := Instance([Job(deadline=99)], [stage("Mix", [1]), stage("Bake", [1])]))
    frame = result.schedule.to_frame()
    frame.loc[1, ["setup_start", "start", "end", "leave"]] += 1
    assert [each.machine for each in flowgap.critical_blocks(flowgap.check(shop, frame).schedule)] == ["Bake"]


@sweep
def test_in_an_earliest_timetable_it_runs_from_a_release_or_the_start_to_the_end():
    seeds, short, count = range(width(3000, narrow=60)), [], 0
    for seed in seeds:
        shop, rules = any_mix(seed)
        instance = ruled_shop(seed, shop, [rule for rule in rules if rule not in ("deadlines", "forbidden")], 6, 3)
        if result := result_in_order(replace(instance, clock="elapsed"), shop):
            path, count = critical_rows(timetable := timetable_of(result.schedule)), count + 1
            assert len(set(path)) == len(path)
            assert timetable.operations.end[path[-1]] == timetable.operations.end.max()
            holds, first = Holds(timetable), path[0]
            is_first = holds.may_be_put_off[first] and holds.last_awaited[first] == NONE
            short += [(seed, shop, rules)] * (not (is_first or holds.is_at_source[first]))
    assert short == []
    assert count > len(seeds) / 2
