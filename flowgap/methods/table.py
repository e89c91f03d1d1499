"""Every method, and the choice of one that can do all that a problem asks."""

from typing import TYPE_CHECKING, Any

from flowgap.core.errors import InputError, unknown
from flowgap.methods import hybrid, no_wait, permutation, permutation_rules
from flowgap.methods.entry import Method

if TYPE_CHECKING:
    from flowgap.core.problem.problem import Problem
    from flowgap.core.run import Run

METHODS = (*permutation.METHODS, *permutation_rules.METHODS, *no_wait.METHODS, *hybrid.METHODS)

SOLVING = ("auto", "heuristic", "exact")
BOUNDING = ("auto", "exact", "bound")


def list_methods() -> list[dict[str, Any]]:
    """List the methods that `solve` and `bound` take, as `flowgap methods --json` does.

    Returns:
        A dict for each method of each shop, with these keys.

        - "name" and "shop": the name to give as `method`, and the kind of shop that it serves.
        - "kind": "auto", "heuristic" (for `solve`), "bound" (for `bound`) or "exact" (for both).
        - "objectives" and "sums": the objectives that it takes, and whether it takes sums of terms.
        - "rules": the names of the rules that it honours. It refuses a shop that has any other.
        - "then": whether it can break ties.
        - "parameters": the type, default, description and allowed values of each parameter, by name.
        - "reference" and "summary": the paper that it follows, and what it does.

    Example:
        >>> import flowgap
        >>> [each["shop"] for each in flowgap.list_methods() if each["name"] == "auto"]
        ['permutation', 'no-wait', 'hybrid']
    """
    return [method.to_dict() for method in METHODS]


def choose(problem: "Problem", name: str, kinds: tuple[str, ...]) -> Method:
    """The method of that name, if it is of one of `kinds` and ignores nothing. Errors name those that would do."""
    problem.require_old_plan()
    of_shop = {method.name: method for method in METHODS if method.shop == problem.shop}
    if not of_shop:
        raise InputError(f"There is no method for the {problem.shop} shop.")
    able = [m.name for m in of_shop.values() if m.kind in kinds and not m.objection(problem)]
    if name not in of_shop:
        shops = [method.shop for method in METHODS if method.name == name]
        if not shops:
            raise unknown("method", name, able or [m.name for m in of_shop.values() if m.kind in kinds])
        fault = f"is for the {' or '.join(shops)} shop, not the {problem.shop} shop"
    elif of_shop[name].kind not in kinds:
        fault = "gives a bound but no schedule" if of_shop[name].kind == "bound" else "proves no bound"
    elif not (fault := of_shop[name].objection(problem)):
        return of_shop[name]
    advice = f"Choose from: {', '.join(able)}." if able else f"No method of the {problem.shop} shop does."
    raise InputError(f"Method {name!r} {fault}. {advice}")


def serves(name: str, problem: "Problem") -> bool:
    """Whether the shop has a method of that name that honours every rule and term of the problem."""
    return any((each.name, each.shop) == (name, problem.shop) and not each.objection(problem) for each in METHODS)


def call(name: str, run: "Run", **given: object) -> Any:
    """Run a method of the run's shop as a step of another, with the table's defaults."""
    method = _row(name, run.problem)
    return method.load(run.problem)(run, **method.settings(given))


def call_if_able(name: str, run: "Run", **given: object) -> None:
    """The same for a step that can be done without, such as one more bound."""
    if serves(name, run.problem):
        call(name, run, **given)


def _row(name: str, problem: "Problem") -> Method:
    return next(method for method in METHODS if (method.name, method.shop) == (name, problem.shop))
