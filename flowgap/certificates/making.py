"""From a bound's evidence to a certificate, whose claim is exactly what the checker confirms."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from flowgap.certificates.document import FORMAT, FORMAT_VERSION, as_claim
from flowgap.certificates.kinds import KINDS_OF, METHOD_OF, require_certificate, rules_of
from flowgap.core.answers.bound import Bound, makings_of
from flowgap.core.answers.evidence import Evidence
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.referee import claim
from flowgap.referee.given import UnprovedError
from flowgap.referee.shop import Shop

log = logging.getLogger("flowgap.solver")


class _Part(NamedTuple):
    bound: Fraction  # as the checker finds it
    content: dict[str, Any]

    @property
    def terms(self) -> frozenset[str]:
        return frozenset(self.content["terms"])


@dataclass(frozen=True, eq=False)
class Makings:
    """What a `Bound` keeps for its certificate."""

    problem: Problem
    method: str
    evidence: tuple[Evidence, ...]
    shop: str | None = None  # as the user named it, since the problem has no name for "blocking"

    @cached_property
    def parts(self) -> list[_Part]:
        """The best parts whose terms are apart. The method's own multipliers are kept even if a simpler part wins."""
        checked, best = list(self._checked()), dict[frozenset[str], _Part]()
        for part in checked:
            if part.terms not in best or part.bound > best[part.terms].bound:
                best[part.terms] = part
        singles = [part for terms, part in best.items() if len(terms) == 1]
        choices = [[part, *(each for each in singles if not each.terms <= part.terms)] for part in best.values()]
        chosen = max(choices, key=lambda parts: sum(each.bound for each in parts), default=[])
        is_own = checked and self.evidence and METHOD_OF[checked[0].content["kind"]] == self.method
        is_beaten = is_own and len(chosen) == 1 and chosen[0].content["kind"] != checked[0].content["kind"]
        return [*chosen, checked[0]] if is_beaten else chosen

    @property
    def counted(self) -> list[_Part]:
        """Those of the parts that make the bound."""
        return list({part.terms: part for part in reversed(self.parts)}.values())[::-1]

    @property
    def bound(self) -> int | float:
        return as_claim(sum((part.bound for part in self.counted), Fraction(0)))

    def _checked(self) -> Iterator[_Part]:
        from flowgap.certificates.quick_parts import quick_parts

        problem, kinds = self.problem, KINDS_OF.get(self.method, tuple(claim.KINDS))
        shop, factors = Shop(problem.instance, problem.shop), dict(problem.objective.factors)
        found = [each for kind in kinds for each in self.evidence if each.kind == kind]
        if self.method == "lp-lagrangian" and "tardiness" in factors:
            kinds += ("prices",)  # it begins with each job alone
        for each in chain(found, *(quick_parts(kind, problem, shop, len(kinds) == 1) for kind in kinds)):
            content = {"kind": each.kind, "terms": list(each.terms), **_plain(each.multipliers)}
            with suppress(UnprovedError):  # it is beyond the checker's limits, and the other parts must do
                yield _Part(claim.of_part(shop, rules_of(problem), factors, content), content)


def certified(found: Bound) -> Bound:
    """The same answer, with the bound that its certificate proves."""
    if found.message:
        return found
    makings = makings_of(found)
    methods = dict.fromkeys(METHOD_OF[part.content["kind"]] for part in makings.counted if part.bound)
    higher = {"uncertified_bound": found.value} if found.value > makings.bound else {}
    if higher:
        log.warning(
            "The certificate proves %s. This run also proved %s, by reasoning that a certificate cannot hold.",
            *(makings.bound, found.value),
        )
    stats = {**found.stats, **higher}
    return replace(found, value=makings.bound, bound_method=" + ".join(methods) or None, stats=stats, certified=True)


def certificate_of(found: Bound) -> dict[str, Any]:
    """The content of its file. Fractions are still `Fraction`s."""
    makings = makings_of(found)
    if makings is None:
        raise InputError("Only a Bound that flowgap.bound returned has a certificate.")
    if found.message:
        raise InputError(f"There is no schedule, and so no bound to certify. {found.message}")
    require_certificate(makings.problem, makings.method)
    if makings.bound != found.value:
        log.warning(
            "The certificate proves %s, where the method gave %s. Give bound certify=True, and the two will agree.%s",
            *(makings.bound, found.value, " All its time then goes into the certificate." * (found.method == "auto")),
        )
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "instance": found.instance.name,
        "shop": makings.shop or found.shop,
        "rules": rules_of(makings.problem),
        "objective": found.objective,
        **({} if found.lambda_ is None else {"lambda": found.lambda_}),
        "method": found.method,
        "bound": makings.bound,
        "parts": [part.content for part in makings.parts],
    }


def _plain(value: Any) -> Any:
    """With lists in place of arrays."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
