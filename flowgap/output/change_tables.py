"""What a saved workbook says of the differences from the old plan."""

from typing import Any

from flowgap.core.answers.comparison import Change
from flowgap.core.answers.result import Result
from flowgap.output.workbooks import Sheets


def figures(result: Result) -> dict[str, Any]:
    """For the summary, which speaks of a gain only against a plan that someone could have run."""
    if not result.comparison or result.comparison.gain is None:
        return {}
    return {"Started from": result.from_value, "Gain": result.comparison.gain}


def sheets(result: Result) -> Sheets:
    """None for a result that did not start from a plan."""
    if not (comparison := result.comparison):
        return {}
    return {
        "Changes": [[key.replace("_", " ") for key in Change._fields], *map(list, comparison.operations)],
        "Before and after": [
            ["figure", "job", "before", "after"],
            *([name, None, before, after] for name, (before, after) in comparison.terms.items()),
            *(["became late", job, None, "late"] for job in comparison.became_late),
            *(["became on time", job, "late", "on time"] for job in comparison.became_on_time),
        ],
    }
