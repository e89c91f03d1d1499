"""`best_known`: the value on record for an instance from any source."""

import os

from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.instances.reader import as_instance
from flowgap.instances.references import BestKnown, benchmark_key, known_by_name


def best_known(
    instance: Instance | str | os.PathLike[str], *, shop: str | None = None, objective: str = "makespan"
) -> BestKnown | None:
    """Look up the best value on record for a public benchmark instance.

    The instance is recognised by its numbers, whatever it is called. No search or bound ever reads these values.

    Args:
        instance: An `Instance`, a file's path, or the name of a public instance.
        shop: "permutation", "no-wait", "blocking" or "hybrid", with the same default as in `solve`. On an instance with
            one machine a stage, "hybrid" lets each machine have its own order of jobs.
        objective: The objective, as in `solve`.

    Returns:
        The value with its source and any caution. It is None if there is no value for this very shop and objective, or
        if the instance has been changed in a way that bears on them.

    Raises:
        InputError: The instance cannot be read, or the shop or the objective is unknown.

    Example:
        >>> import flowgap
        >>> flowgap.best_known("ta001").value, flowgap.best_known("ta001", shop="blocking").value
        (1278, 1374)
    """
    problem = Problem.of(as_instance(instance), shop, objective)
    return known_by_name(benchmark_key(problem.instance, objective), problem.shop, problem.objective.name)
