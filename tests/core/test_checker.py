"""The checker, through `check`, on plans worked by hand and then spoilt in one way each."""

from dataclasses import replace

import pytest
from hypothesis import given

import flowgap
from flowgap import InputError, Instance, Job, Machine, Stage
from flowgap.core.objectives.registry import TERMS
from flowgap.core.objectives.term import MaxOverJobs
from flowgap.core.problem.instance import ticks_of

import naive
from strategies import tables


def plan(*rows, sequence=("A", "B"), **rest):
    keys = ("job", "stage", "machine", "setup", "start", "end")
    return {"sequence": list(sequence), "operations": [dict(zip(keys, row, strict=True)) for row in rows], **rest}


DYE_ROWS = [
    ("A", "Dye", "Jet 2", 0, 10, 45),
    ("B", "Dye", "Jet 1", 8, 12, 54.5),
    ("A", "Dry", "Dry", 0, 45, 55),
    ("B", "Dry", "Dry", 0, 55, 75),
]


@pytest.mark.parametrize(
    ("objective", "value"),
    [("makespan", 75), ("flowtime", 2 * 55 + 71), ("tardiness", 2 * 5), ("makespan-tardy", 0.2 * 75 + 0.8)],
)
def test_each_objective(dye_house, objective, value):
    assert flowgap.check(dye_house, plan(*DYE_ROWS), objective=objective, lambda_=0.2).value == value


@pytest.mark.parametrize(
    ("row", "spoilt", "conflict"),
    [
        (0, ("A", "Dye", "Jet 2", 0, 9, 44), "before the machine is available at 10"),
        (1, ("B", "Dye", "Jet 1", 8, 11, 53.5), "starts its setup at 3, before its release at 4"),
        (1, ("B", "Dye", "Jet 1", 0, 12, 54.5), "needs a setup of 8, not 0"),
        (1, ("B", "Dye", "Jet 2", 8, 12, 54.5), "cannot use this machine"),
        (2, ("A", "Dry", "Dry", 0, 44.99, 54.99), "before it leaves Jet 2 (Dye) at 45"),
        (3, ("B", "Dry", "Dry", 0, 54.5, 74.5), "before A ends there at 55"),
        (3, ("B", "Dry", "Dry", 0, 55, 74), "lasts 19, not 20"),
        (3, ("A", "Dry", "Dry", 0, 55, 65), "B has 0 operations at stage Dry"),
    ],
)
def test_each_rule(dye_house, row, spoilt, conflict):
    verdict = flowgap.check(dye_house, plan(*DYE_ROWS[:row], spoilt, *DYE_ROWS[row + 1 :]))
    assert (verdict.feasible, verdict.value) == (False, None)
    assert any(conflict in found for found in verdict.conflicts), verdict.conflicts


def test_the_shops_differ_in_overtaking_and_waiting():
    instance = Instance([Job("A"), Job("B")], [Stage([Machine([1, 1])]), Stage([Machine([1, 1])])])
    first = [("A", "M1", "M1", 0, 0, 1), ("B", "M1", "M1", 0, 1, 2)]
    waits = plan(*first, ("A", "M2", "M2", 0, 1, 2), ("B", "M2", "M2", 0, 3, 4))
    overtakes = plan(*first, ("B", "M2", "M2", 0, 2, 3), ("A", "M2", "M2", 0, 3, 4))
    for rows, allowed in [(waits, {"permutation", "hybrid"}), (overtakes, {"hybrid"})]:
        shops = ("permutation", "no-wait", "hybrid")
        assert {shop for shop in shops if flowgap.check(instance, rows, shop=shop).feasible} == allowed


@pytest.mark.parametrize("sequence", ["J2 J3 J1", "2 3 1", "J2,J3, J1", [2, 3, 1], [1, 2, 0], ["J2", "J3", "J1"]])
def test_spellings_of_a_sequence(tiny, sequence):
    assert flowgap.check(tiny, sequence=sequence).value == 10


def test_names_with_spaces_in_a_sequence():
    instance = Instance([Job("red coat"), Job("hat")], [Stage([Machine([1, 2])])])
    for text in ("hat, red coat", 'hat "red coat"'):
        assert flowgap.check(instance, sequence=text).schedule.sequence == ["hat", "red coat"]


def test_a_missing_job_is_a_conflict_and_an_unknown_one_an_error(tiny):
    conflicts = flowgap.check(tiny, sequence="1 1 2").conflicts
    assert conflicts == ("J1 is in the sequence 2 times.", "J3 is missing from the sequence.")
    with pytest.raises(InputError, match="Entry 3 of the sequence, 'J9', is not a job of tiny"):
        flowgap.check(tiny, sequence="J1 J2 J9")


def test_a_stated_value_is_not_trusted(tiny):
    assert flowgap.check(tiny, flowgap.solve(tiny).to_dict() | {"value": 1}).value == 10


def test_setups_releases_and_skips_in_a_sequence():
    stages = [
        Stage([Machine([2, None, 2], available=1, first_setups=[1, 0, 0])], setups=[[0, 9, 3], [0] * 3, [0] * 3]),
        Stage([Machine([5, 4, 1])]),
    ]
    instance = Instance([Job(), Job(release=10), Job()], stages)
    for shop, ends in [("permutation", [4, 9, 14, 9, 15]), ("no-wait", [4, 9, 14, 14, 15])]:
        assert flowgap.check(instance, sequence="1 2 3", shop=shop).schedule.to_frame()["end"].tolist() == ends


@given(tables())
def test_a_sequence_is_timed_as_early_as_possible(times):
    instance, order = Instance.from_times(times), range(len(times))
    ends = naive.completions(times, order)
    assert flowgap.check(instance, sequence=order).value == max(ends)
    assert flowgap.check(instance, sequence=order, objective="flowtime").value == sum(ends)


def test_each_term(dye_house):
    expected = {"makespan": 75, "flowtime": 181, "tardiness": 10, "max-tardiness": 5, "tardy-jobs": 1, "setup-time": 8}
    assert flowgap.check(dye_house, plan(*DYE_ROWS)).terms == expected


@pytest.mark.parametrize("field", ["times", "first_setups", "available", "release", "due", "weight"])
def test_a_fault_in_the_ticks_is_caught_and_not_confirmed(field):
    stages = [Stage([Machine([3], available=9 if field == "available" else 1, first_setups=[2])])]
    instance = Instance([Job(release=5, due=4, weight=2)], stages)
    object.__setattr__(ticks := ticks_of(instance), field, getattr(ticks, field) - 1)
    with pytest.raises(flowgap.InternalError):
        flowgap.solve(instance, objective="tardiness")


def test_a_fault_in_a_term_is_caught_and_not_confirmed(tiny, monkeypatch):
    monkeypatch.setitem(TERMS, "makespan", replace(TERMS["makespan"], shape=lambda _: MaxOverJobs(start=1)))
    with pytest.raises(flowgap.InternalError, match="The search claims"):
        flowgap.solve(tiny, shop="hybrid")


def test_numbers_of_fifteen_digits_are_checked_exactly():
    instance = Instance.from_times([[123456789012.345], [0.001]])
    assert flowgap.check(instance, sequence="2 1", objective="flowtime").value == 123456789012.347
