"""Every method, and the choice of one that can do all that a problem asks."""

from typing import TYPE_CHECKING, Any

from flowgap.core.errors import InputError, unknown
from flowgap.methods import hybrid, no_wait, permutation
from flowgap.methods.entry import Method

if TYPE_CHECKING:
    from flowgap.core.problem.problem import Problem
    from flowgap.core.run import Run

METHODS = (*permutation.METHODS, *no_wait.METHODS, *hybrid.METHODS)

SOLVING = ("auto", "heuristic", "exact")
BOUNDING = ("auto", "exact", "bound")


def list_methods() -> list[dict[str, Any]]:
    """Each method's name, shop, kind, objectives, parameters, reference and summary."""
    return [method.to_dict() for method in METHODS]


def choose(problem: "Problem", name: str, kinds: tuple[str, ...]) -> Method:
    """The method of that name, if it is of one of `kinds` and ignores nothing. Errors name those that would do."""
    of_shop = {method.name: method for method in METHODS if method.shop == problem.shop}
    if not of_shop:
        raise InputError(f"There is no method for the {problem.shop} shop.")
    able = [m.name for m in of_shop.values() if m.kind in kinds and not _objection(m, problem)]
    if name not in of_shop:
        shops = [method.shop for method in METHODS if method.name == name]
        if not shops:
            raise unknown("method", name, able or [m.name for m in of_shop.values() if m.kind in kinds])
        fault = f"is for the {' or '.join(shops)} shop, not the {problem.shop} shop"
    elif of_shop[name].kind not in kinds:
        fault = "gives a bound but no schedule" if of_shop[name].kind == "bound" else "proves no bound"
    elif not (fault := _objection(of_shop[name], problem)):
        return of_shop[name]
    advice = f"Choose from: {', '.join(able)}." if able else f"No method of the {problem.shop} shop does."
    raise InputError(f"Method {name!r} {fault}. {advice}")


def _objection(method: Method, problem: "Problem") -> str:
    if problem.objective.name not in method.objectives:
        return f"does not handle the {problem.objective.name} objective"
    if ignored := [feature for feature in problem.features if feature not in method.honours]:
        return f"does not handle the {' and '.join(ignored)} of {problem.instance.name}"
    return ""


def call(name: str, run: "Run", **given: object) -> Any:
    """Run a method of the run's shop as a step of another, with the table's defaults."""
    method = next(m for m in METHODS if (m.name, m.shop) == (name, run.problem.shop))
    return method.load(run.problem)(run, **method.settings(given))
