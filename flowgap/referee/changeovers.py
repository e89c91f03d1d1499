"""The kind `changeovers`, for the setup time in any shop.

Every operation has at least its job's least setup. Split a stage's jobs into families, in any way. On some machine each
family has a first job, which either follows a job of another family or is the machine's very first. That job's setup
exceeds its least by at least the cheapest such way into the family. No more families than the stage has machines can
come very first, so we allow it to those that gain the most.
"""

from fractions import Fraction

import numpy as np

from flowgap.referee.given import MOST_FAMILIES, NEVER, require, table
from flowgap.referee.shop import Shop


def changeovers(shop: Shop, _: str, families: list[list[int]]) -> Fraction:
    """The bound in ticks. `families` is [stage, job]."""
    total = 0
    for stage, family in zip(shop.stages, table("families", families, len(shop.stages), shop.size), strict=True):
        least = np.min([np.where(each.users, each.least_setups, NEVER) for each in stage.machines], axis=0)
        total += sum(least[stage.visitors].tolist())
        require(len(names := set(family[stage.visitors])) <= MOST_FAMILIES, "A stage has too many families.")
        gains = []
        for members in (family == name for name in names):
            as_first = as_later = NEVER
            for machine in stage.machines:
                here, after_others = members & machine.users, machine.setups_after(machine.users & ~members)
                as_first = min(as_first, int((machine.first_setups - least)[here].min(initial=NEVER)))
                as_later = min(as_later, int((after_others - least)[:, here].min(initial=NEVER)))
            total += as_later
            gains.append(max(as_later - as_first, 0))
        total -= sum(sorted(gains, reverse=True)[: len(stage.machines)])
    return Fraction(total if total < NEVER // 2 else 0)  # if some family cannot be reached, there is no schedule
