"""Each of the shared files that users might bring gives the outcome that is listed beside it."""

import json

import pytest

from command_line import flowgap_command
from shared_data import SHARED, needs_shared

LISTS = [path for folder in ("hard_files", "user_files") if (path := SHARED / folder / "expected.json").exists()]
CASES = [
    pytest.param(path.parent, name, expected, id=name)
    for path in LISTS
    for name, expected in json.loads(path.read_text()).items()
]


@needs_shared
@pytest.mark.parametrize(("folder", "name", "expected"), CASES)
def test_it_gives_its_outcome(folder, name, expected, monkeypatch):
    monkeypatch.chdir(folder)
    outcome = flowgap_command("solve", name, *expected["flags"], "--json", "--iterations", 200, "--threads", 1)
    if "refusal_that_names" in expected or ("or_refusal_that_names" in expected and outcome.status):
        assert outcome.status == 2
        assert expected.get("refusal_that_names", expected.get("or_refusal_that_names")) in outcome.err.replace(
            name, ""
        )
        return
    assert outcome.status == 0, outcome.err
    assert expected.get("note_that_names", "") in outcome.err.replace(name, "")
    result = outcome.json | {"optimal_makespan": outcome.json["value"]}
    wanted = {key: expected[key] for key in ("jobs", "stages", "value", "optimal_makespan") if key in expected}
    assert {key: result[key] for key in wanted} == wanted
