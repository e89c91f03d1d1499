"""`best_known`: the value on record for an instance from any source."""

import os

from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.instances.reader import as_instance
from flowgap.instances.references import BestKnown, benchmark_name, known_by_name


def best_known(
    instance: Instance | str | os.PathLike[str], *, shop: str | None = None, objective: str = "makespan"
) -> BestKnown | None:
    """Look up the best value on record for a public benchmark instance.

    The instance is recognised by its data, not by its name. The value is for reports only: no search reads it.

    Args:
        instance: An `Instance`, or a path or name that `read` takes.
        shop: The kind of shop, as in `solve`.
        objective: The objective, as in `solve`.

    Returns:
        A `BestKnown`, or None if flowgap has no value on record for this instance, shop and objective.

    Raises:
        InputError: The instance cannot be read, or the shop or the objective is unknown.

    Example:
        >>> import flowgap
        >>> known = flowgap.best_known("ta001")
        >>> known.value, known.optimal
        (1278, True)
    """
    problem = Problem.of(as_instance(instance), shop, objective)
    name = None if problem.rules else benchmark_name(problem.instance)
    return known_by_name(name, problem.shop, problem.objective.name)
