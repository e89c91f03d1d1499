"""A plan of version 2 in each format, as flowgap wrote it. They are never written again, and must always open whole."""

from pathlib import Path

import pytest

import flowgap

SAMPLES = Path(__file__).with_name("version_2")


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv"])
def test_a_plan_with_pauses_blocking_and_thirds_of_an_hour_opens_whole(suffix):
    verdict = flowgap.check(SAMPLES / "planned-shop.json", SAMPLES / f"plan.{suffix}")
    operations = verdict.schedule.to_frame().sort_values(["job", "start"])
    thirds = (3 * operations[["setup_start", "start", "end", "leave"]]).round(9)
    assert thirds.to_numpy().tolist() == [[10, 19, 74, 83], [80, 83, 92, 92], [1, 1, 10, 10], [7, 10, 80, 80]]
    assert (verdict.clock, verdict.value) == ("elapsed", 92 / 3)
