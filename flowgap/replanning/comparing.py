"""The comparison of a result with the plan that its run started from."""

from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.answers.comparison import ADDED, DROPPED, MOVED, Change, Comparison
from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.checking import checker
from flowgap.core.data.baseline import ABSENT
from flowgap.core.data.quantities import from_units, to_number
from flowgap.core.objectives.costs import term_value
from flowgap.core.objectives.registry import TERMS
from flowgap.core.problem.instance import Instance, dates_of, machine_names
from flowgap.core.timing import earliest
from flowgap.replanning.former import Former
from flowgap.replanning.replan import Replan


def with_comparison(result: Result, plan: Replan) -> Result:
    """Add a `Comparison` to the result. It is returned unchanged if the run had no old plan or found no new one."""
    if not (result.schedule and plan.former):
        return result
    former, new, names = plan.former, timetable_of(result.schedule), result.instance.job_names
    old, operations = former.timetable, _changes(former, new)
    shown, ends = replace(old, operations=old.operations.take(~former.is_gone)), _completions(old)
    was_late, is_late = ends > old.ticks.due, new.completions > new.ticks.due
    before = {
        name: to_number(term.step(old.ticks) * term_value(term.shape(old.ticks), ends, old.setup_time))
        for name, term in TERMS.items()
    }
    has_new_work = any(each.change == ADDED for each in operations)
    comparison = Comparison(
        operations=operations,
        became_late=tuple(names[job] for job in np.flatnonzero(is_late & ~was_late)),
        became_on_time=tuple(names[job] for job in np.flatnonzero(was_late & ~is_late)),
        terms={name: (before[name], after) for name, after in result.terms.items()},
        old=Schedule(shown),
        gain=result.gain if not has_new_work and _could_have_run(plan, shown) else None,
    )
    return replace(result, comparison=comparison)


def _could_have_run(plan: Replan, old: Timetable) -> bool:
    """Whether `from_value` is that of the old plan: as it stands, or with the open work in its old places but later."""
    if plan.start and plan.rest.baseline:
        moved, _ = plan.rest.baseline.moved(earliest.of_incumbent(plan.rest, plan.start).operations)
        if not len(moved.job):
            return True
    return not checker.conflicts(plan.whole, old)


def _completions(old: Timetable) -> Ints:
    """[job] Its completion in the old plan. A job that the plan lacks gets a time so early that no term counts it."""
    ends = np.full(len(old.ticks.due), min(int(old.ticks.due.min()), 0))
    np.maximum.at(ends, old.operations.job, old.operations.end)
    return ends


def _changes(former: Former, new: Timetable) -> tuple[Change, ...]:
    """List the operations that were moved, added or dropped, machine by machine."""
    instance, stage_of, baseline = new.instance, new.ticks.stage_of, former.baseline()
    jobs, machines, old = dict(enumerate(instance.job_names)), machine_names(instance), former.timetable.operations
    old_places = zip(stage_of[old.machine].tolist(), old.job.tolist(), strict=True)
    old_rows = {place: row for row, place in enumerate(old_places)}
    old_starts, (moved, before) = _moments(former.timetable, old.start), baseline.moved(new.operations)
    added = new.operations.take(baseline.machine[stage_of[new.operations.machine], new.operations.job] == ABSENT)
    rows, found = moved.followed_by(added), []
    starts = _moments(new, rows.start)
    for row in np.lexsort((rows.start, rows.machine)).tolist():
        job, machine = int(rows.job[row]), int(rows.machine[row])
        change = Change(*machines[machine], jobs[job], ADDED, start=starts[row])
        if row < len(before):
            place = int(stage_of[machine]), job
            change = change._replace(
                change=MOVED,
                after=jobs.get(before[row]),
                old_machine=former.machines[old_rows[place]],
                old_after=jobs.get(baseline.before[place]),
                old_start=old_starts[old_rows[place]],
            )
        found.append(change)
    for row in np.flatnonzero(~new.ticks.visits[stage_of[old.machine], old.job]).tolist():
        stage, name = machines[old.machine[row]][0], former.machines[row]
        found.append(Change(stage, name, jobs[old.job[row]], DROPPED, old_machine=name, old_start=old_starts[row]))
    found += (Change(row.stage, row.machine, row.job, DROPPED, old_machine=row.machine) for row in former.dropped)
    return _by_machine(instance, found)


def _by_machine(instance: Instance, changes: list[Change]) -> tuple[Change, ...]:
    """Sort the changes by machine. Those on machines that no longer exist come last."""
    places = {names: place for place, names in enumerate(machine_names(instance))}
    return tuple(sorted(changes, key=lambda each: (places.get(each[:2], len(places)), each[:2])))


def _moments(timetable: Timetable, starts: Ints) -> list[Any]:
    instance, tick = timetable.instance, timetable.ticks.tick
    return list((dates_of(instance, starts, tick) if instance.calendar else from_units(starts, tick)).tolist())
