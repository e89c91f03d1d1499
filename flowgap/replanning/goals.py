"""The shop and the objective of a run that starts from a plan, where the user has not named them."""

import logging
from collections.abc import Mapping
from typing import Any

from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem

log = logging.getLogger("flowgap.solver")


class _UsualObjective(str):
    __slots__ = ()


class _UsualLambda(float):
    __slots__ = ()


OBJECTIVE, LAMBDA = _UsualObjective("makespan"), _UsualLambda(0.5)
"""The defaults of `solve`. They are objects of their own, and so can be told from the same values given by a caller."""

_DEFAULTS = {"shop": None, "objective": OBJECTIVE, "lambda_": LAMBDA}


def problem_for(instance: Instance, given: Mapping[str, Any], old: Mapping[str, Any], inherits: bool) -> Problem:
    """Choose the shop, objective and lambda_ of a run. `given` holds the call's, and `old` the old plan's.

    What the caller named always holds. For the rest, the old plan's choices are used if the run `inherits` them.
    Otherwise the defaults are used, with a warning where the old plan differs.
    """
    named = {key: value for key, value in given.items() if value is not _DEFAULTS[key]}
    has_parallel_machines = any(len(stage.machines) > 1 for stage in instance.stages)
    old = {
        key: value for key, value in old.items() if key not in named and not (key == "shop" and has_parallel_machines)
    }
    if inherits:
        return Problem.of(instance, **old, **named)
    problem = Problem.of(instance, **named)
    for key, value in problem.description().items():
        if value is not None and old.get(key, value) != value:
            word = key.strip("_")
            log.warning(
                "The old plan's %s is %s, but this run's is %s, the default. To keep it, say --%s %r.",
                *(word, old[key], value, word, old[key]),
            )
    return problem
