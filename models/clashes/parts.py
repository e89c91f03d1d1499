"""Builds a *part*: a relaxed shop with only a few jobs. If the part has no schedule, the whole shop has none.

It would be wrong just to drop the other jobs. They fill the gaps of a machine that may not idle, and one of them may
stand between two jobs to shorten a setup, or to avoid a forbidden changeover.
"""

from dataclasses import replace

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.changeovers import Changeovers
from flowgap.core.data.ticks import INELIGIBLE, UNLIMITED, Frozen, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import BARRED
from flowgap.models.clashes.pieces import setups_of

_MOST_STEPS = 2 * 10**7


def part_of(problem: Problem, jobs: Ints) -> Problem:
    """Return the part that has only these `jobs`. They are renumbered, so do not read jobs from its `instance`.

    In the part, every machine may idle. A setup is the least work that can lie between two jobs, and it may run ahead,
    since some of that is other jobs' work. So at a stage with setups a job is taken later than it really is, and the
    limits on the wait before that stage are removed.
    """
    ticks, places = problem.ticks, np.full(len(problem.ticks.due), -1)
    places[jobs] = np.arange(len(jobs))
    has_setups = np.array([ticks.has_setups(stage) for stage in range(len(ticks.setups))])
    is_put_off = _before_any(ticks.visits[:, jobs], has_setups & ~ticks.setup_ahead)
    firsts, changeovers = zip(
        *(_shortcuts(ticks, machine, jobs) for machine in range(len(ticks.stage_of))), strict=True
    )
    part = replace(
        ticks,
        times=ticks.times[jobs],
        first_setups=np.column_stack(firsts),
        changeovers=changeovers,
        setups=setups_of(ticks, changeovers),
        **{field: getattr(ticks, field)[jobs] for field in ("release", "due", "deadline", "weight")},
        after=places[ticks.after][(places[ticks.after] >= 0).all(axis=1)],
        min_wait=ticks.min_wait[:, jobs],
        max_wait=np.where(is_put_off, UNLIMITED, ticks.max_wait[:, jobs]),
        buffer=np.where(is_put_off.any(axis=1), UNLIMITED, ticks.buffer),
        setup_ahead=has_setups,
        no_idle=np.zeros_like(ticks.no_idle),
        frozen=ticks.frozen and _frozen_among(ticks.frozen, places),
    )
    may_wait = problem.shop == "no-wait" and is_put_off.any()
    return replace(problem.for_term("makespan"), replanned=part, shop="permutation" if may_wait else problem.shop)


def _before_any(visits: Bools, stages: Bools) -> Bools:
    """[stage, job] Whether the next stage that the job visits is one of these."""
    is_before = np.zeros_like(visits)
    for stage in range(len(visits) - 1, 0, -1):
        is_before[stage - 1] = np.where(visits[stage], stages[stage], is_before[stage])
    return is_before & visits


def _shortcuts(ticks: Ticks, machine: int, jobs: Ints) -> tuple[Ints, Changeovers | None]:
    """Return a part's first setups and changeovers on one machine: the least work before and between its jobs.

    They are shortest paths through the other jobs' families. A forbidden changeover counts as no time. So does the way
    to the machine's last frozen job, which may lie in the past.
    """
    table, firsts = ticks.changeovers[machine], ticks.first_setups[:, machine]
    is_other = ticks.times[:, machine] != INELIGIBLE
    is_other[jobs] = False
    frozen = ticks.frozen.operations.job[ticks.frozen.operations.machine == machine] if ticks.frozen else jobs[:0]
    if table is None and not len(frozen):
        return np.minimum(firsts[jobs], (firsts + ticks.times[:, machine])[is_other].min(initial=BARRED)), None
    if table is None or table.times.size * (len(jobs) + 1) > _MOST_STEPS:
        return np.zeros_like(jobs), None
    setups = table.times if table.forbidden is None else np.where(table.forbidden, 0, table.times)
    families, others = table.family[jobs], table.family[is_other]
    shortest, done = np.full(len(setups), BARRED), np.full((len(jobs) + 1, len(setups)), BARRED)
    np.minimum.at(shortest, others, ticks.times[is_other, machine])
    np.minimum.at(done[0], others, (firsts + ticks.times[:, machine])[is_other])
    done[np.arange(1, len(done)), families] = 0  # [source, family] the least work until one of that family has ended
    done[np.ix_(np.append(True, np.isin(jobs, frozen)), table.family[frozen[-1:]])] = 0
    while True:
        ready = np.array([(row[:, None] + setups).min(axis=0) for row in done])
        if ((sooner := np.minimum(done, ready + shortest)) == done).all():
            return np.minimum(firsts[jobs], ready[0, families]), Changeovers(np.arange(len(jobs)), ready[1:, families])
        done = sooner


def _frozen_among(frozen: Frozen, places: Ints) -> Frozen:
    rows = frozen.operations._replace(job=places[frozen.operations.job])
    front, unbuffered = places[frozen.front], frozenset((int(places[job]), at) for job, at in frozen.unbuffered)
    return frozen._replace(operations=rows.take(rows.job >= 0), front=front[front >= 0], unbuffered=unbuffered)
