"""What the user is told about rules that do nothing, and about dates at the edge of a break."""

import pytest

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage


def test_a_wait_or_a_buffer_after_the_last_stage_is_noted(tmp_path):
    (path := tmp_path / "shop.csv").write_text(
        "[Times]\nJob,Mix,Bake\nA,2,4\n\n[Stages]\nStage,Buffer,Min wait\nBake,0,5\n"
    )
    assert flowgap.read(path).reading[-1] == "not used, as no job goes on from Bake: its buffer and least wait"
    assert len(flowgap.read("ta001", buffer=0).reading) == 1


def test_a_deadline_at_the_end_of_a_shift_is_not_given_as_the_next_morning():
    calendar = Calendar("2027-01-04 06:00", "06:00-14:00")
    instance = Instance([Job("A", deadline=8)], [Stage([Machine([9])])], unit="hours", calendar=calendar)
    assert "deadline (Mon 2027-01-04 14:00)" in flowgap.solve(instance).message
    assert "deadline at 2027-01-04 14:00" in flowgap.check(instance, sequence=["A"]).conflicts[0]


def test_a_date_that_is_too_far_off_is_refused_for_its_year():
    stage = Stage([Machine([1], down=[["2027-01-05", "9999-12-31"]])])
    with pytest.raises(InputError, match=r"down period 1 .* years 1901 to 8999"):
        Instance([Job()], [stage], unit="hours", calendar=Calendar("2027-01-04"))
