"""Each late job, with the lateness that it would have alone and with its waits."""

from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.alone import completions_alone
from flowgap.core.answers.why.waits import CAUSES, waits_of
from flowgap.core.arrays import Ints
from flowgap.core.data.quantities import Number, from_units
from flowgap.core.problem.instance import machine_names

_MOST_WAITS, _FEWEST_A_JOB = 10_000, 3
"""Where the late jobs have more waits than this in all, each lists only its longest."""


class Wait(NamedTuple):
    """For how long a job waited at one machine for one cause.

    `job_count` other jobs were that cause, and `jobs` names the last three of them.
    """

    stage: str
    machine: str
    cause: str
    length: Number
    jobs: tuple[str, ...]
    job_count: int


class LateJob(NamedTuple):
    """A job is `late_by` so much, and would be `late_alone` by so much with the shop to itself.

    `waits` follow its route. The time until its release is among them only if it would be late alone.
    """

    job: str
    late_by: Number
    late_alone: Number
    waits: tuple[Wait, ...]


def replanned_at(timetable: Timetable) -> int:
    """The tick before which a replan could begin nothing; 0 for any other plan."""
    since = timetable.ticks.past or timetable.ticks.frozen
    return since.now if since else 0


def late_order(timetable: Timetable) -> Ints:
    """The late jobs, the latest first."""
    slack = timetable.ticks.due - timetable.completions
    return np.argsort(slack, kind="stable")[: np.count_nonzero(slack < 0)]


def late_jobs(timetable: Timetable, may_wait: bool) -> tuple[LateJob, ...]:
    """Describe each late job, the latest first. `may_wait` is false only in a no-wait shop."""
    ticks, names, late = timetable.ticks, timetable.instance.job_names, late_order(timetable)
    if not len(late):
        return ()
    alone = (completions_alone(timetable, late, may_wait) - ticks.due[late]).clip(0)
    waits = _waits_by_job(timetable, late, late[alone > 0], may_wait)
    amounts = (from_units(each, ticks.tick).tolist() for each in ((timetable.completions - ticks.due)[late], alone))
    return tuple(
        LateJob(names[job], by, by_itself, tuple(waits[job]))
        for job, by, by_itself in zip(late.tolist(), *amounts, strict=True)
    )


def in_words(wait: Wait) -> str:
    """What follows "waits for", such as "other jobs (J4, J7, J2 and 5 more)"."""
    others = wait.job_count - len(wait.jobs)
    named = f" ({', '.join(wait.jobs)}{f' and {others} more' * (others > 0)})" if wait.jobs else ""
    return CAUSES[wait.cause] + named


def _waits_by_job(timetable: Timetable, late: Ints, late_alone: Ints, may_wait: bool) -> dict[int, list[Wait]]:
    rows, causes, waits = timetable.operations, list(CAUSES), waits_of(timetable, may_wait, replanned_at(timetable))
    owners = rows.job[waits.row]
    is_wanted = np.where(waits.cause == causes.index("release"), np.isin(owners, late_alone), np.isin(owners, late))
    waits, owners = waits.take(np.flatnonzero(is_wanted)), owners[is_wanted]
    if len(owners) > _MOST_WAITS:
        ranks = np.arange(len(owners)) - np.searchsorted(owners, owners)
        longest = np.lexsort((-waits.length, owners))[ranks < max(_MOST_WAITS // len(late), _FEWEST_A_JOB)]
        waits = waits.take(np.sort(longest))
    names, places = timetable.instance.job_names, machine_names(timetable.instance)
    lengths = from_units(waits.length, timetable.ticks.tick)
    columns = rows.job[waits.row], rows.machine[waits.row], waits.cause, lengths, waits.jobs, waits.job_count
    found: dict[int, list[Wait]] = {job: [] for job in late.tolist()}
    for job, machine, cause, length, others, count in zip(*(each.tolist() for each in columns), strict=True):
        named = tuple(names[other] for other in others if other >= 0)
        stage, name = places[machine]
        found[job].append(Wait(stage, name, causes[cause], length, named, count))
    return found
