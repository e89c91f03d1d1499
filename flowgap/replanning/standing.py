"""Turns the facts into frozen work from which a search can go on, in a shop with further rules.

Searches know nothing of facts, and expect frozen work to keep the rules. So the rules that the facts break are removed
from the ticks that a search gets.
"""

from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable, may_block
from flowgap.core.arrays import NEVER, Bools, Ints
from flowgap.core.data.operations import NO_ROW, Operations
from flowgap.core.data.ticks import UNDATED, UNLIMITED, Frozen, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.replanning.facts import Facts
from flowgap.replanning.freezing import conflicts_within, with_all_they_await


def with_setups_ahead(problem: Problem, old: Timetable, facts: Facts) -> Operations:
    """Return the facts, plus each setup ahead that has begun and can stay, with the work that leads up to it."""
    ticks, planned = facts.ticks, old.operations
    assert ticks.past
    stages, now, is_open = ticks.stage_of[planned.machine], ticks.past.now, ticks.visits.copy()
    is_open[ticks.stage_of[facts.rows.machine], facts.rows.job] = False
    is_open = is_open[stages, planned.job]
    is_barred = (planned.taken(ticks.setup_ahead[stages]) < now) | facts.denied[stages, planned.job]

    def staying(begun: Ints) -> Operations | None:
        kept = with_all_they_await(ticks, planned, np.isin(np.arange(len(stages)), begun), now) & is_open
        rows = facts.rows.followed_by(planned.take(kept))
        rows = rows.take(np.argsort(rows.machine, kind="stable"))
        if (kept & is_barred).any() or _lacks_a_step(ticks, rows):
            return None
        left = with_leaves(old, ticks, rows)
        closed = left._replace(leave=np.where(left.along_routes()[1] == NO_ROW, left.end, left.leave))
        return None if conflicts_within(problem, replace(old, ticks=ticks), closed) else rows

    begun = np.flatnonzero(is_open & ~is_barred & (planned.setup_start < now))
    if len(begun) and (rows := staying(begun)):
        return rows
    rows, chosen = facts.rows, list[int]()
    for row in begun.tolist() if len(begun) > 1 else ():
        if more := staying(np.array([*chosen, row])):
            rows, chosen = more, [*chosen, row]
    return rows


def _lacks_a_step(ticks: Ticks, rows: Operations) -> bool:
    """Whether any row has to wait for an operation that is not among them, of its own job or of one that it follows."""
    is_missing = ticks.visits.copy()
    is_missing[ticks.stage_of[rows.machine], rows.job] = False
    is_late = np.logical_or.accumulate(is_missing, axis=0)
    is_late[:, ticks.after[is_late[-1, ticks.after[:, 0]], 1]] = True
    return bool((is_late[ticks.stage_of[rows.machine], rows.job] & ~_are_facts(ticks, rows)).any())


def with_leaves(old: Timetable, ticks: Ticks, rows: Operations) -> Operations:
    """Set the time at which each row's job leaves its machine.

    Before a limited buffer, a job leaves as the old plan said, if that still applies. Otherwise it stays until it or
    its machine has other work, or else until now. With no limited buffer ahead, it leaves at its end.
    """
    assert ticks.past
    planned, now, stages = old.operations, ticks.past.now, ticks.stage_of[rows.machine]
    ends, leaves = np.full((2, *ticks.times.shape), NEVER)
    ends[planned.job, planned.machine], leaves[planned.job, planned.machine] = planned.end, planned.leave
    _, following = rows.along_routes()
    leave, is_last = leaves[rows.job, rows.machine], np.diff(rows.machine, append=-1) != 0
    is_planned = (ends[rows.job, rows.machine] == rows.end) & (ticks.buffer[stages] > 0)
    leave = np.where(is_planned & ((following != NO_ROW) | (leave < now)), leave, NEVER)
    leave = np.where(following == NO_ROW, leave, np.minimum(leave, rows.taken(ticks.setup_ahead[stages])[following]))
    leave = np.where(is_last, leave, np.minimum(leave, np.roll(rows.setup_start, -1)))
    leave = np.maximum(np.where(leave == NEVER, now, leave), rows.end)
    return rows._replace(leave=np.where(may_block(ticks, rows.job, rows.machine), leave, rows.end))


def going_on_from(problem: Problem, ticks: Ticks, rows: Operations, front: Ints) -> Ticks:
    """Return the ticks for a search: `rows` are frozen, and the rules that the facts among them break are removed."""
    assert ticks.past
    is_fact, stages = _are_facts(ticks, rows), ticks.stage_of[rows.machine]
    facts, (_, following) = rows.take(is_fact), rows.along_routes()
    is_left, available = ticks.visits.copy(), ticks.available.copy()
    is_left[stages[is_fact], facts.job] = False
    np.maximum.at(available, facts.machine, facts.end)
    available[rows.machine[~is_fact]] = ticks.available[rows.machine[~is_fact]]
    is_over = is_fact & (following != NO_ROW) & is_fact[following]  # the wait after it
    least, most = ticks.min_wait.copy(), ticks.max_wait.copy()
    if problem.shop == "no-wait":
        most[ticks.visits & (np.cumsum(ticks.visits[::-1], axis=0)[::-1] > 1)] = 0
    least[stages[is_over], rows.job[is_over]], most[stages[is_over], rows.job[is_over]] = 0, UNLIMITED
    apart = rows.take(_need_no_buffer(ticks, rows, is_fact, is_over))
    unbuffered = frozenset(zip(apart.job.tolist(), apart.machine.tolist(), strict=True))
    return replace(
        ticks,
        available=available,
        deadline=np.where(is_left.any(axis=0) | ~ticks.visits.any(axis=0), ticks.deadline, UNDATED),
        after=ticks.after[~np.isin(ticks.after[:, 1], facts.job)],
        min_wait=least,
        max_wait=most,
        frozen=Frozen(_in_step(ticks, rows), ticks.past.now, front, unbuffered),
    )


def _are_facts(ticks: Ticks, rows: Operations) -> Bools:
    assert ticks.past
    stages = ticks.stage_of[rows.machine]
    return ticks.past.facts(rows.job, stages, rows.taken(ticks.setup_ahead[stages]))


def _need_no_buffer(ticks: Ticks, rows: Operations, is_fact: Bools, is_over: Bools) -> Bools:
    """[row] Whether its job's wait is over, or the facts have put the job off its machine when there was no room."""
    assert ticks.past
    has_left, stages = rows.leave < ticks.past.now, ticks.stage_of[rows.machine]
    is_displaced = (np.diff(rows.machine, append=-1) == 0) & np.roll(is_fact, -1)
    is_limited = may_block(ticks, rows.job, rows.machine)
    found = is_over | (is_limited & is_displaced & ~has_left)
    for stage in np.unique(stages[is_limited]).tolist():
        inside = np.flatnonzero((stages == stage) & is_limited & is_fact & has_left & ~is_over)
        found[inside[np.argsort(rows.leave[inside], kind="stable")][ticks.buffer[stage] :]] = True
    return np.asarray(found)


def _in_step(ticks: Ticks, rows: Operations) -> Operations:
    """Adjust frozen rows to what a search assumes: no time is negative, and a job's last row is its last to end."""
    ends, at = np.zeros(ticks.visits.shape, dtype=np.int64), (ticks.stage_of[rows.machine], rows.job)
    ends[at] = rows.end.clip(0)
    end = np.maximum.accumulate(ends, axis=0)[at]
    return rows._replace(
        setup_start=rows.setup_start.clip(0), start=rows.start.clip(0), end=end, leave=np.maximum(rows.leave, end)
    )
