"""What a certificate proves: the sum of the bounds that its parts prove.

Each part is of one kind, and bounds some terms of the objective. No term is ever below 0, so bounds on terms that are
apart add up, and a term with no part counts as 0. Of several parts for the same terms, the best counts.

Each kind names the rules and terms for which its proof holds. It either uses a rule, or ignores one that can only take
schedules away or delay them. Any other rule or term is refused.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from flowgap.referee import changeovers, loads, machines, positions, prices, tours
from flowgap.referee.given import require
from flowgap.referee.shop import Shop

# A setup or a pause shifts a job's later operations against its first one, so the delays of a tour would not hold.
_TOUR_RULES = ("releases", "availability", "weights", "deadlines", "after", "max-waits", "buffers")
# A job that skips a stage can pass the jobs before it.
_LINE_RULES = (
    *(*_TOUR_RULES, "setups", "setups-ahead", "machine-setups", "forbidden"),
    *("min-waits", "down", "unbroken", "no-idle"),
)
_ANY_SHOP_RULES = (*_LINE_RULES, "skips")


class Kind(NamedTuple):
    proof: Callable[..., Fraction]
    shops: tuple[str, ...]
    terms: tuple[str, ...]
    rules: tuple[str, ...]


_LINES, _ALL = ("permutation", "no-wait"), ("permutation", "no-wait", "hybrid")
KINDS = {
    "walks": Kind(tours.walks, ("no-wait",), ("makespan", "flowtime"), _TOUR_RULES),
    "assignment": Kind(tours.assignment, ("no-wait",), ("makespan", "flowtime"), _TOUR_RULES),
    "positions": Kind(positions.positions, _LINES, ("makespan", "flowtime", "tardiness"), _LINE_RULES),
    "one-machine": Kind(machines.one_machine, _LINES, ("makespan", "flowtime"), _LINE_RULES),
    "two-machine": Kind(machines.two_machine, _LINES, ("makespan",), _LINE_RULES),
    "loads": Kind(loads.loads, _ALL, ("makespan", "max-tardiness"), _ANY_SHOP_RULES),
    "changeovers": Kind(changeovers.changeovers, _ALL, ("setup-time",), _ANY_SHOP_RULES),
    "prices": Kind(prices.prices, _ALL, ("flowtime", "tardiness", "tardy-jobs", "setup-time"), _ANY_SHOP_RULES),
}


def objection(kind: str, shop: str, rules: Iterable[str], terms: Iterable[str]) -> str:
    """Why this kind of part cannot bound these terms in such a shop. It is empty if it can."""
    if shop not in KINDS[kind].shops:
        return f"A proof of the kind '{kind}' does not hold in a {shop} shop."
    if others := [each for each in terms if each not in KINDS[kind].terms]:
        return f"A proof of the kind '{kind}' does not hold for the term {others[0]}."
    if others := [each for each in rules if each not in KINDS[kind].rules]:
        return f"A proof of the kind '{kind}' does not hold under the rule '{others[0]}', which this instance has."
    return ""


def of_part(shop: Shop, rules: list[str], factors: dict[str, Fraction], part: dict[str, Any]) -> Fraction:
    """The least that the part's terms add to the objective, which is Σ factor × term."""
    kind, terms = part["kind"], part["terms"]
    multipliers = {key: value for key, value in part.items() if key not in ("kind", "terms")}
    require(set(terms) <= set(factors), f"The proof is about {' and '.join(terms)}, and the objective is not.")
    require(not (fault := objection(kind, shop.kind, rules, terms)), fault)
    if kind == "prices":
        return max(prices.prices(shop, {term: factors[term] for term in terms}, **multipliers), Fraction(0))
    require(len(terms) == 1, f"A proof of the kind '{kind}' is about one term.")
    ticks = math.ceil(KINDS[kind].proof(shop, terms[0], **multipliers))  # as if all releases were 0 and all weights 1
    if terms[0] == "flowtime":
        ticks -= sum(shop.releases.tolist())
    weight = min(shop.weights) if terms[0] in ("flowtime", "tardiness") else 1
    return max(ticks, 0) * shop.tick * weight * factors[terms[0]]


def of_parts(shop: Shop, rules: list[str], factors: dict[str, Fraction], parts: list[dict[str, Any]]) -> Fraction:
    """The bound on the objective. It raises `UnprovedError` if a part does not fit the instance."""
    best = {frozenset(part["terms"]): Fraction(0) for part in parts}
    require(sum(map(len, best)) == len(frozenset().union(*best)), "Two parts of the proof count the same term.")
    for part in parts:
        terms = frozenset(part["terms"])
        best[terms] = max(best[terms], of_part(shop, rules, factors, part))
    return sum(best.values(), Fraction(0))
