"""The tables among the shared files with known faults. Each gives its optimum, its refusal or its note."""

import json

import pytest

from command_line import flowgap_command
from shared_data import SHARED, needs_shared

FOLDER = SHARED / "hard_files"
CASES = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.is_dir() else {}


@needs_shared
@pytest.mark.parametrize("name", [name for name in CASES if name.endswith((".csv", ".xlsx", ".ods"))])
def test_it_has_its_expected_outcome(name):
    expected = CASES[name]
    outcome = flowgap_command("solve", FOLDER / name, "--json", "--threads", 1, *expected["flags"])
    if "refusal_that_names" in expected:
        assert (outcome.status, expected["refusal_that_names"] in outcome.err) == (2, True)
    else:
        assert (outcome.status, expected.get("note_that_names", "") in outcome.err) == (0, True)
        assert all(outcome.json[key] == expected[key] for key in ("jobs", "stages", "value") if key in expected)
