"""Checkpoints as flowgap wrote them, in the middle of a pass. The optimum is still to be found in their open pieces."""

import shutil
from pathlib import Path

import pytest

import flowgap

SAMPLES = Path(__file__).with_name("version_1")


@pytest.mark.parametrize(
    ("objective", "saved", "best"), [("makespan", (1276, 965, 459), 973), ("flowtime", (6616, 6009, 180), 6613)]
)
def test_a_checkpoint_is_resumed(objective, saved, best, tmp_path):
    path = shutil.copy(SAMPLES / f"checkpoint-{objective}.json", tmp_path)
    instance = flowgap.Instance.from_times(flowgap.read("ta011").times[:9])
    options = {"objective": objective, "method": "bnb", "checkpoint": path, "threads": 1}
    opened = flowgap.solve(instance, iterations=0, **options)
    assert (opened.value, opened.bound, opened.stats["earlier_nodes"]) == saved
    ended = flowgap.solve(instance, iterations=10**6, **options)
    assert (ended.value, ended.bound) == (best, best)
