"""A weighted sum of terms, and how it is read from a user's text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from fractions import Fraction
from functools import reduce
from typing import Any

from flowgap.core.data.quantities import common_unit, divisor, parse, to_units
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError
from flowgap.core.objectives.registry import MAKESPAN_TARDY, TERMS
from flowgap.core.objectives.term import Term

_FACTOR = re.compile(r"-?\s*(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]-?[0-9]{1,2})?")


@dataclass(frozen=True)
class Objective:
    """What to minimise: Σ factor × term. Every factor is above 0.

    `name` is the user's own text. `lambda_` is the makespan's share in `makespan-tardy`.
    """

    name: str
    factors: Mapping[str, Fraction] = field(hash=False)
    lambda_: Fraction = Fraction(1, 2)

    @classmethod
    def named(cls, name: str, lambda_: float = 0.5) -> "Objective":
        """From a term, "makespan-tardy", or a sum such as "tardiness + 0.1*setup-time"."""
        given = parse([lambda_], lambda _: "Lambda", signed=True, blanks=True)
        if not 0 <= given[0] <= 1:
            raise InputError(f"Lambda ({lambda_}) must lie between 0 and 1.")
        name, share = name.strip() if isinstance(name, str) else name, _exact(given)
        factors = {"makespan": share, "tardy-jobs": 1 - share} if name == MAKESPAN_TARDY else _factors(name)
        return cls(name, {term: factor for term, factor in factors.items() if factor}, share)

    @property
    def terms(self) -> list[Term]:
        return [TERMS[name] for name in self.factors]

    @property
    def is_about_due_dates(self) -> bool:
        """Whether every plan with no late job has the value 0."""
        return all("due dates" in term.reads for term in self.terms)

    def unit(self, ticks: Ticks) -> Fraction:
        """The step between possible values. Inside flowgap, values and bounds are whole numbers of it."""
        return reduce(divisor, (self.factors[term.name] * term.step(ticks) for term in self.terms))

    def coefficients(self, ticks: Ticks) -> dict[str, int]:
        """How many units a step of each term adds to the value. For a single term that is 1."""
        unit = self.unit(ticks)
        return {term.name: int(self.factors[term.name] * term.step(ticks) / unit) for term in self.terms}


def can_be_zero(objective: str, lambda_: float | None) -> bool:
    """Whether a good schedule may well have the value 0. Only `makespan-tardy` needs a lambda."""
    named = Objective.named(objective, lambda_ if lambda_ is not None and objective == MAKESPAN_TARDY else 0.5)
    return all(term.can_be_zero for term in named.terms)


def _factors(text: object) -> dict[str, Fraction]:
    if not isinstance(text, str):
        raise _fault(text, "it must be text")
    factors: dict[str, Fraction] = {}
    if re.search(r"[0-9][eE]\+", text):
        raise _fault(text, "a + joins terms, so write a factor such as 1e+3 as 1e3 or 1000")
    for part in text.split("+"):
        factor, star, name = (piece.strip() for piece in part.rpartition("*"))
        if re.search(r"(^|\s)-|-(\s|[0-9.])", name) or factor.startswith("-"):
            raise _fault(text, "a term cannot be subtracted, and a factor cannot be negative")
        if not name:
            raise _fault(text, "a term is missing")
        if star and not _FACTOR.fullmatch(factor):
            raise _fault(text, f"{part.strip()!r:.60} must be a number, a * and then a term")
        if name not in TERMS:
            raise _fault(text, _no_term(name))
        if name in factors:
            raise _fault(text, f"it names {name} twice")
        try:
            factors[name] = _exact(parse([float(factor) if star else 1], lambda _: "a factor"))
        except InputError as error:
            raise _fault(text, str(error).removesuffix(".")) from None
    if not any(factors.values()):
        raise _fault(text, "every factor is 0")
    return factors


def _no_term(name: str) -> str:
    if name == MAKESPAN_TARDY:
        return f"{name} is itself a sum, of makespan and tardy-jobs"
    close = get_close_matches(name.lower(), [*TERMS, MAKESPAN_TARDY], n=1)
    several = len(re.findall("|".join(TERMS), name)) > 1 or re.match(r"[0-9.]", name)
    hint = " (terms are joined by + and factors by *)" if several else f" (did you mean {close[0]!r}?)" if close else ""
    return f"{name!r:.60} is no term{hint}"


def _fault(text: object, cause: str) -> InputError:
    return InputError(
        f"The objective {text!r:.200} cannot be read: {cause}. The terms are {', '.join(TERMS)}. "
        f"Give one of them, {MAKESPAN_TARDY}, or a sum such as 'tardiness + 0.1*setup-time'."
    )


def _exact(number: Any) -> Fraction:
    """The decimal that was typed, from an array that holds one parsed number."""
    unit = common_unit([number])
    return int(to_units(number, unit)[0]) * unit
