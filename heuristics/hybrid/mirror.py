"""A shop run backwards in time, which has the same makespans if there is nothing but processing times.

A decoder keeps the early stages busy and leaves the late ones to chance, so it suits some shops better in reverse.
"""

import numpy as np

from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.machine_queues import SKIPS
from flowgap.core.timing.plant import Plant


def applies(problem: Problem) -> bool:
    return problem.costs.is_makespan_alone and all(rule.mirrors for rule in problem.rules)


def of(plant: Plant) -> Plant:
    """The mirrored shop, whose stages and machines are in reverse order."""
    return plant._replace(times=plant.times[::-1].copy(), machines=len(plant.times) - plant.machines[::-1])


def back(plant: Plant, found: Incumbent) -> Incumbent:
    """A schedule of the mirrored shop, as one of `plant`."""
    assert found.machines is not None
    machines = np.where(found.machines == SKIPS, SKIPS, len(plant.times) - 1 - found.machines)
    return Incumbent(found.value, found.order[::-1, ::-1], machines[::-1])
