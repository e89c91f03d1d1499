"""Builds the replan for `--now`. The facts stand, and all other work is planned again from that moment on."""

import logging
from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import INELIGIBLE, UNLIMITED, Ticks
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.completing import State, dispatched
from flowgap.core.timing.downs import downs_of
from flowgap.core.timing.plant import plant_of
from flowgap.core.timing.step import row_after
from flowgap.replanning import cutting
from flowgap.replanning.easing import eased, keeps_ties
from flowgap.replanning.facts import Facts, set_up
from flowgap.replanning.freezing import with_new_jobs
from flowgap.replanning.fronts import as_they_entered, front_of
from flowgap.replanning.pinning import if_valid, in_turn
from flowgap.replanning.replan import Replan
from flowgap.replanning.standing import going_on_from, with_leaves, with_setups_ahead

log = logging.getLogger("flowgap.solver")


def after_facts(problem: Problem, old: Timetable, facts: Facts) -> Replan:
    """Build the replan that keeps the `facts`: by cutting under the basic rules, and otherwise by pinning."""
    if problem.has_basic_rules_only:
        rows, front = _with_front(problem, old, facts.ticks, facts.rows)
        return cutting.cut_at(
            problem, Timetable(problem.instance, front, rows._replace(leave=rows.end), facts.ticks), old
        )
    kept = with_setups_ahead(problem, old, facts)
    found = _pinned(problem, old, facts.ticks, kept)
    if not found.start and len(kept.job) > len(facts.rows.job) and (facts.ticks.buffer != UNLIMITED).any():
        # The work that leads up to a setup ahead may find its way blocked.
        found = afresh if (afresh := _pinned(problem, old, facts.ticks, facts.rows)).start else found
    _warn_of_lost_setups(old, found.rest.ticks, facts)
    return found


def _with_front(problem: Problem, old: Timetable, ticks: Ticks, rows: Operations) -> tuple[Operations, Ints]:
    """Return the rows that stay and the front of the sequence. Rows at one instant are put in the front's order."""
    order = with_new_jobs(problem, old.order)
    if problem.shop == "hybrid":
        return rows, as_they_entered(rows, order)
    front = front_of(ticks, rows, order)
    rank = np.argsort(with_new_jobs(problem, front))
    rows = rows.take(np.lexsort((rank[rows.job], rows.end, rows.start, rows.machine)))
    return set_up(ticks, downs_of(ticks.downtime), rows), front


def _pinned(problem: Problem, old: Timetable, ticks: Ticks, rows: Operations) -> Replan:
    """Build a replan of the whole shop in which `rows` are frozen.

    It starts from the best valid one of three plans: the old plan as it is, its queues timed afresh, and its jobs
    placed one after the other.
    """
    rows, front = _with_front(problem, old, ticks, rows)
    rows, order = with_leaves(old, ticks, rows), with_new_jobs(problem, np.append(front, old.order))
    rest = replace(
        problem, replanned=going_on_from(problem, ticks, rows, front[: 0 if problem.shop == "hybrid" else None])
    )
    plans = [_as_planned(rest, old, order)]
    if not (plans[0] and keeps_ties(rest.ticks, plans[0]) and if_valid(rest, plans[0])):
        rest, order = eased(rest, order)
    plans += [_in_old_queues(rest, old, order) if problem.shop == "hybrid" else None, in_turn(rest, order)]
    valid = list(filter(None, (if_valid(rest, each) for each in plans if each and keeps_ties(rest.ticks, each))))
    start = min(valid, key=lambda found: found.value, default=None)
    facts = Timetable(problem.instance, front, rows, ticks)
    return Replan(problem, rest, start, valid[0].value * rest.unit if valid else None, hint=order, pinned=facts)


def _open_rows(ticks: Ticks, old: Timetable) -> Operations:
    """Return the old plan's operations that are not frozen, and that the shop can still do."""
    assert ticks.frozen
    frozen, rows, is_open = ticks.frozen.operations, old.operations, ticks.visits.copy()
    is_open[ticks.stage_of[frozen.machine], frozen.job] = False
    return rows.take(
        is_open[ticks.stage_of[rows.machine], rows.job] & (ticks.times[rows.job, rows.machine] != INELIGIBLE)
    )


def _as_planned(problem: Problem, old: Timetable, order: Ints) -> Timetable | None:
    """Return the frozen work with the rest at its old times, or None if any of those times has passed."""
    ticks, later = problem.ticks, _open_rows(problem.ticks, old)
    assert ticks.frozen
    frozen, now = ticks.frozen.operations, ticks.frozen.now
    if (later.setup_start < now).any():
        return None
    leaves = np.zeros(ticks.times.shape, dtype=np.int64)
    leaves[old.operations.job, old.operations.machine] = old.operations.leave
    holds = (frozen.leave >= now) & (frozen.along_routes()[1] < 0)
    holds &= np.array([each not in ticks.frozen.unbuffered for each in zip(*frozen[:2], strict=True)], dtype=np.bool_)
    frozen = frozen._replace(leave=np.maximum(frozen.leave, leaves[frozen.job, frozen.machine] * holds))
    return Timetable(problem.instance, order, frozen.followed_by(later), ticks)


def _in_old_queues(problem: Problem, old: Timetable, order: Ints) -> Timetable:
    """Each machine's open operations in their old order, as early as they can be. New ones go where they end first."""
    ticks, planned, plant = problem.ticks, _open_rows(problem.ticks, old), plant_of(problem.ticks, in_full=True)
    assert ticks.frozen
    frozen, free = ticks.frozen.operations, np.maximum(ticks.available, ticks.frozen.now)
    state = State(ticks.release.copy(), free, list(range(len(free))), ticks.visits.copy())
    state.is_open[ticks.stage_of[frozen.machine], frozen.job] = False
    np.maximum.at(state.ready, frozen.job, frozen.end)
    np.maximum.at(state.free, frozen.machine, frozen.leave)
    for machine, job in dict(zip(frozen.machine.tolist(), frozen.job.tolist(), strict=True)).items():
        state.row[machine] = row_after(plant, machine, job)
    placed = dispatched(ticks, plant, state, order, planned.job, planned.machine)
    found = [(job, machine, *slot, slot.end) for job, machine, slot in placed]
    later = Operations(*np.array(found, dtype=np.int64).reshape(-1, len(Operations._fields)).T)
    return Timetable(problem.instance, order, frozen.followed_by(later), ticks)


def _warn_of_lost_setups(old: Timetable, ticks: Ticks, facts: Facts) -> None:
    assert ticks.frozen
    rows, now = _open_rows(ticks, old), ticks.frozen.now
    stages = ticks.stage_of[rows.machine]
    lost = rows.take(
        ticks.setup_ahead[stages] & (rows.setup_start < now) & (rows.start >= now) & ~facts.denied[stages, rows.job]
    )
    for job, machine in zip(lost.job.tolist(), lost.machine.tolist(), strict=True):
        names = machine_names(old.instance)[machine][1], old.instance.job_names[job]
        log.warning("The setup ahead on %s for %s had begun, but cannot go on as planned, so it begins again.", *names)
