"""The kind `loads`, for the makespan and the greatest tardiness in any shop.

Take one stage, some of its jobs, and any weight of 0 or more for each of its machines. Each job adds at least its
least weighted length to the machines' weighted work. If the term is at most V, each job must leave the stage by V,
plus its due date if the term is the tardiness, less the time that it still needs afterwards. So each machine has only
its working time from when the first of those jobs can begin until the last must end. If the weighted sum of these
times is less than the weighted work, the term is above V. Each job alone gives a bound as well.
"""

from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.earliest import earliest
from flowgap.referee.given import NEVER, require, table
from flowgap.referee.shop import Shop


def loads(shop: Shop, term: str, stage: int, jobs: list[int], weights: list[int]) -> Fraction:
    """The bound in ticks."""
    require(0 <= stage < len(shop.stages), "The certificate's stage is not part of this instance.")
    require(all(0 <= job < shop.size for job in jobs), "A job of the certificate is not part of this instance.")
    machines, soonest = shop.stages[stage].machines, earliest(shop)
    weight = dict(zip(machines, table("weights", weights, len(machines)).clip(0), strict=True))
    due = shop.due if term == "max-tardiness" else np.zeros_like(shop.due)
    chosen = np.isin(np.arange(shop.size), jobs) & shop.stages[stage].visitors & (due < NEVER)
    work = sum(
        min(weight[each] * int(each.lengths[job]) for each in machines if each.users[job])
        for job in np.flatnonzero(chosen)
    )
    spare = due - tails(shop)[stage]
    windows = [
        (each, int(soonest.begins[each][users].min()), int(spare[users].max()))
        for each in machines
        if (users := each.users & chosen).any()
    ]

    def has_room(value: int) -> bool:
        room = (weight[each] * max(int(each.clock.reading(value + last)) - first, 0) for each, first, last in windows)
        return bool(sum(room) >= work)

    alone, step = max(int((soonest.completions - due).max()), 0), 1
    while step < NEVER and not has_room(alone + step):
        step *= 2
    return Fraction(alone + bisect_left(range(alone, alone + step), True, key=has_room))


@lru_cache(maxsize=1)
def tails(shop: Shop) -> list[Ints]:
    """[stage][job] The least time from the job's end there to its completion."""
    found, rest, goes_on = [], np.zeros(shop.size, dtype=np.int64), np.zeros(shop.size, dtype=np.bool_)
    for stage in reversed(shop.stages):
        found.append(rest + stage.least_waits * goes_on)
        stays = [np.where(each.users, each.times if stage.is_ahead else each.lengths, NEVER) for each in stage.machines]
        rest, goes_on = np.where(stage.visitors, found[-1] + np.min(stays, axis=0), rest), goes_on | stage.visitors
    return found[::-1]
