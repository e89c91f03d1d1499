"""A certificate of each kind in format version 1. They are never written again, and must always be confirmed."""

import json
from pathlib import Path

import pytest

import flowgap
from flowgap.referee.claim import KINDS

SAMPLES = Path(__file__).with_name("certificates_1")
CLAIMS = {
    "line-pq-lagrangian": 115.5,
    "line-assignment": 34.5,
    "line-lp-lagrangian": 9,
    "line-one-machine": 91.5,
    "line-two-machine": 32.5,
    "plant-prices": 50,
    "plant-stage": 34,
    "plant-changeovers": 3,
}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_released_certificate_is_confirmed(name):
    verdict = flowgap.check(SAMPLES / f"{name.partition('-')[0]}.json", SAMPLES / f"{name}.json")
    assert (verdict.holds, verdict.bound) == (True, CLAIMS[name])


def test_each_kind_has_a_sample():
    files = (json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8")) for name in CLAIMS)
    assert {part["kind"] for each in files for part in each["parts"]} == set(KINDS)
