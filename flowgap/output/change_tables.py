"""What a saved workbook says of the differences from the old plan."""

from typing import Any

from flowgap.core.answers.result import Result
from flowgap.output.plan_figures import Rows

_TITLES = ("stage", "machine", "job", "change", "now after", "now at", "was on", "was after", "was at")
"""The titles of a `Change`'s fields. They avoid "start", or the sheet would be read back as a dispatch list."""


def figures(result: Result) -> dict[str, Any]:
    """Return the summary's old value and gain. Both are left out unless the old plan could have been run."""
    if not result.comparison or result.comparison.gain is None:
        return {}
    return {"Started from": result.from_value, "Gain": result.comparison.gain}


def sheets(result: Result) -> dict[str, Rows]:
    """Return the sheets of changes by name. There are none if the run did not start from a plan."""
    if not (comparison := result.comparison):
        return {}
    return {
        "Changes": [list(_TITLES), *map(list, comparison.operations)],
        "Before and after": [
            ["figure", "job", "before", "after"],
            *([name, None, before, after] for name, (before, after) in comparison.terms.items()),
            *(["became late", job, None, "late"] for job in comparison.became_late),
            *(["became on time", job, "late", "on time"] for job in comparison.became_on_time),
        ],
    }
