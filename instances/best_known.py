"""`best_known`: the value on record for an instance from any source."""

import os

from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.instances.reader import as_instance
from flowgap.instances.references import BestKnown, benchmark_name, known_by_name


def best_known(
    instance: Instance | str | os.PathLike[str], *, shop: str | None = None, objective: str = "makespan"
) -> BestKnown | None:
    """The best value on record, if `instance` is a public benchmark instance with nothing added."""
    problem = Problem.of(as_instance(instance), shop, objective)
    name = None if problem.rules else benchmark_name(problem.instance)
    return known_by_name(name, problem.shop, problem.objective.name)
