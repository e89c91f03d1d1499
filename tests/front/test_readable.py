"""Summaries round away the noise in a sum of times, and never show a bound above the one that was proved."""

import json

import pytest

from flowgap.core.answers.readable import readable, readable_bound

from command_line import flowgap_command


@pytest.mark.parametrize(
    ("number", "as_value", "as_bound"),
    [
        (13780.000002, "13780", "13780"),
        (13779.999998, "13780", "13779.999"),
        (1234.125, "1234.125", "1234.125"),
        (6.666667, "6.6667", "6.6666"),
        (0.000002, "0.000002", "0.000002"),
        (-20.000001, "-20", "-20.001"),
        (10**30 + 1, str(10**30 + 1), str(10**30 + 1)),
        (0.0, "0", "0"),
    ],
)
def test_a_value_is_rounded_to_the_nearest_and_a_bound_down(number, as_value, as_bound):
    assert (readable(number), readable_bound(number)) == (as_value, as_bound)


def test_a_bound_that_meets_the_value_reads_the_same():
    assert readable_bound(13779.999998, value=13779.999998) == "13780"


def test_the_terminal_and_the_page_round_while_the_json_stays_exact(tmp_path):
    shop, page, plan = (tmp_path / name for name in ("shop.csv", "plan.html", "plan.json"))
    shop.write_text("Job,Saw\nDoor,6890.000001\nShelf,6890.000001\n")
    shown = flowgap_command("solve", shop, "--method", "neh", "--from", "given", "--output", page, "--output", plan).out
    assert "makespan 13780 lower bound 13780," in " ".join(shown.split())
    assert "13780.0" not in shown
    assert "Makespan 13780, proved optimal" in page.read_text(encoding="utf-8")
    assert json.loads(plan.read_text())["value"] == 13780.000002
