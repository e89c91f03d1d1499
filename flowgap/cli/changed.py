"""The lines of a summary that compare a new plan with the old one."""

from collections.abc import Sequence
from itertools import groupby

from flowgap.core.answers.comparison import ADDED, DROPPED, MOVED, Change
from flowgap.core.answers.readable import readable
from flowgap.core.answers.result import Result
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.words import counted

_MOST_NAMES, _MOST_MACHINES = 8, 20
_Rows = list[tuple[str, object]]


def gain(result: Result) -> _Rows:
    """Only against a plan that someone could have run."""
    gained = result.comparison.gain if result.comparison else None
    if gained is None or result.from_value is None:
        return []
    share = f" ({gained / result.from_value:.2%})" if gained and result.from_value else ""
    return [("gain", f"{readable(gained)}{share} on the old plan, whose value is {readable(result.from_value)}")]


def rows(result: Result) -> _Rows:
    if not (comparison := result.comparison):
        return []
    moved, added, dropped = map(comparison.count, (MOVED, ADDED, DROPPED))
    counts = f"{counted(moved, 'operation')} moved, {added} added, {dropped} dropped"
    found: _Rows = [("changed", counts if comparison.operations else "nothing: every machine keeps its order")]
    machines = [_machine(list(changes)) for _, changes in groupby(comparison.operations, key=lambda each: each[:2])]
    found += [("", line) for line in machines[:_MOST_MACHINES]]
    if len(machines) > _MOST_MACHINES:
        found.append(("", "... --json and a saved workbook list them all."))
    jobs = {"now late": comparison.became_late, "now on time": comparison.became_on_time}
    found += [(label, _some(names)) for label, names in jobs.items() if names]
    terms = [
        f"{name} {readable(a)} -> {readable(b)}"
        for name, (a, b) in comparison.terms.items()
        if name != CHANGES and (a or b)
    ]
    return found + [("" if line else "old -> new", text) for line, text in enumerate(terms)]


def _machine(changes: Sequence[Change]) -> str:
    stage, machine = changes[0][:2]
    jobs = {kind: [each.job for each in changes if each.change == kind] for kind in (MOVED, ADDED, DROPPED)}
    lists = "; ".join(f"{kind} {_some(names)}" for kind, names in jobs.items() if names)
    label = machine if machine.startswith(stage) else f"{machine} ({stage})"
    return f"{label}: {lists}" if label else lists


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)
