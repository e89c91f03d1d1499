"""An instance, the kind of its shop and an objective: all that defines an optimum."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.baseline import Baseline
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError, unknown
from flowgap.core.objectives.costs import Costs, costs_of, term_value
from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.registry import CHANGES, MAKESPAN_TARDY, TERMS
from flowgap.core.objectives.term import SumOverJobs, SumOverNeighbours
from flowgap.core.problem.instance import Instance, ticks_of
from flowgap.core.problem.shops import BLOCKING, SHOPS
from flowgap.core.problem.support import BASIC, PLAIN, Support
from flowgap.core.problem.variants import variant_of
from flowgap.core.rules.registry import RULES, horizon_of
from flowgap.core.rules.rule import Rule
from flowgap.core.runtime import limits


@dataclass(frozen=True)
class Problem:
    """What a method solves. Its values and bounds are whole numbers of `unit`.

    While ties are broken, the objective is a sum in which all that must not get worse has a huge factor. `tie` then
    names the term that is being lowered, and searches set their temperatures by that term alone.
    """

    instance: Instance
    shop: str
    objective: Objective
    tie: str | None = None
    replanned: Ticks | None = None  # in place of the instance's own ticks: with what is frozen, and maybe finer
    baseline: Baseline | None = None  # the plan that the run started from

    @classmethod
    def of(
        cls, instance: Instance, shop: str | None = None, objective: str = "makespan", lambda_: float = 0.5
    ) -> "Problem":
        """Check the user's choices. The shop defaults to hybrid where a stage has several machines."""
        if shop == BLOCKING:
            instance, shop = without_buffers(instance), None
        parallel = next((stage for stage in instance.stages if len(stage.machines) > 1), None)
        if shop is None:
            shop = "hybrid" if parallel else "permutation"
        if shop not in SHOPS:
            raise unknown("shop", shop, (*SHOPS, BLOCKING))
        if parallel and shop != "hybrid":
            raise InputError(
                f"A {shop} shop has one machine a stage, but stage {parallel.name!r} has "
                f"{len(parallel.machines)}. Use the hybrid shop: say --shop hybrid."
            )
        _require_meaning(instance, shop)
        return cls(instance, shop, Objective.named(objective, lambda_))

    def for_term(self, term: str) -> "Problem":
        """The same shop with one term as its objective. Its unit is that term's step."""
        return replace(self, objective=Objective(term, {term: Fraction(1)}), tie=None)

    def without_maxima(self) -> "Problem":
        """The same shop, with only the `summed_terms` in its objective."""
        factors = {term: self.objective.factors[term] for term in self.summed_terms}
        return replace(self, objective=replace(self.objective, factors=factors))

    def without_changes(self) -> "Problem | None":
        """The same shop with the objective's other terms. None if it has no others."""
        factors = {term: factor for term, factor in self.objective.factors.items() if term != CHANGES}
        return replace(self, objective=replace(self.objective, factors=factors), tie=None) if factors else None

    def description(self) -> dict[str, Any]:
        """The fields with which every answer says what it answers."""
        lambda_ = float(self.objective.lambda_) if self.objective.name == MAKESPAN_TARDY else None
        return {"instance": self.instance, "shop": self.shop, "objective": self.objective.name, "lambda_": lambda_}

    @property
    def ticks(self) -> Ticks:
        return self.replanned or ticks_of(self.instance)

    @cached_property
    def horizon(self) -> int:
        return horizon_of(self.ticks)

    @cached_property
    def unit(self) -> Fraction:
        return self.objective.unit(self.ticks)

    @cached_property
    def coefficients(self) -> dict[str, int]:
        """The units that a step of each term adds to the value."""
        return self.objective.coefficients(self.ticks)

    @cached_property
    def costs(self) -> Costs:
        return costs_of(self.ticks, self.coefficients, self.horizon)

    @property
    def gauge(self) -> Costs:
        """The costs by which a search should set its temperature."""
        return self.for_term(self.tie).costs if self.tie else self.costs

    @property
    def summed_terms(self) -> list[str]:
        """The objective's terms that are sums, over jobs or over neighbours."""
        shapes = {term.name: term.shape(self.ticks) for term in self.objective.terms}
        return [name for name, shape in shapes.items() if isinstance(shape, SumOverJobs | SumOverNeighbours)]

    def value(self, completions: Ints, setups: int, rows: Operations | None = None) -> int:
        """The value of a schedule with these completions, whose setups take so many ticks in all.

        Its changes count only if its `rows` are given.
        """
        changes = self.baseline.count(rows) if rows and self.baseline and CHANGES in self.coefficients else 0
        return sum(
            coefficient * term_value(TERMS[name].shape(self.ticks), completions, setups, changes)
            for name, coefficient in self.coefficients.items()
        )

    @cached_property
    def rules(self) -> list[Rule]:
        """The rules that the instance has and that bear on this objective. A method may not ignore any of them."""
        read = {name for term in self.objective.terms for name in term.reads}
        return [rule for rule in RULES.values() if (rule.binds or rule.name in read) and rule.present(self.ticks)]

    @cached_property
    def has_basic_rules_only(self) -> bool:
        return all(rule.name in BASIC for rule in self.rules)

    @cached_property
    def max_wait(self) -> Ints:
        """[stage, job] The longest wait.

        In a no-wait shop it is 0, unless a replan's ticks say which jobs must wait.
        """
        ticks = self.ticks
        return np.zeros_like(ticks.max_wait) if self.shop == "no-wait" and not ticks.past else ticks.max_wait

    def beyond(self, support: Support) -> str:
        """In words, the part of the problem that `support` does not name; empty if it names all."""
        terms = self.objective.factors
        if unnamed := [term for term in terms if term not in support.terms]:
            within = f"term {' or '.join(unnamed)} of the " * (len(terms) > 1)
            return f"the {within}{self.objective.name} objective"
        if len(terms) > 1 and not support.sums:
            return f"the {self.objective.name} objective, which is a sum of terms"
        if ignored := [rule.label for rule in self.rules if rule.name not in support.rules]:
            return f"the {' and '.join(ignored)} of {self.instance.name}"
        return ""

    def require_old_plan(self) -> None:
        """Raise an InputError if the objective counts `changes` and there is no old plan to compare with."""
        if CHANGES in self.objective.factors and not self.baseline:
            raise InputError(
                f"The term {CHANGES} counts what differs from an old plan, and there is none. "
                "Give one to solve or check with --from, or in Python with from_plan."
            )

    def require(self, support: Support, who: str) -> None:
        if unnamed := self.beyond(support):
            raise InputError(f"{who} cannot express {unnamed}.")

    @property
    def suits_plain_methods(self) -> bool:
        """Whether the tuned methods of a permutation or no-wait shop apply, and not only the general ones."""
        return not self.beyond(PLAIN) and (self.shop != "no-wait" or len(self.instance.jobs) <= limits.SQUARED_JOBS)

    @cached_property
    def variant(self) -> str | None:
        """Which of the `variants` of the permutation shop's makespan this is, if any."""
        if self.shop != "permutation" or list(self.objective.factors) != ["makespan"]:
            return None
        return variant_of(self.ticks, {rule.name for rule in self.rules})

    @cached_property
    def plain_term(self) -> str:
        """The term of a plain problem, "makespan" or "flowtime". Any other problem raises an InputError."""
        self.require(PLAIN, "A method for plain shops")
        (term,) = self.objective.factors
        return term


def without_buffers(instance: Instance) -> Instance:
    """The blocking shop: a job holds its machine until the next one takes it."""
    if all(stage.buffer == 0 for stage in instance.stages):
        return instance
    return replace(instance, stages=[replace(stage, buffer=0) for stage in instance.stages])


def _require_meaning(instance: Instance, shop: str) -> None:
    """Refuse rules that mean nothing in this shop: no-idle outside a permutation shop, and least waits in no-wait."""
    for stage, least_waits in zip(instance.stages, ticks_of(instance).min_wait, strict=True):
        if stage.no_idle and shop != "permutation":
            raise InputError(f"Stage {stage.name!r} may not idle. That rule is for permutation shops, not {shop} ones.")
        if shop == "no-wait" and least_waits.any():
            raise InputError(
                f"Stage {stage.name!r} has a least wait, but in a no-wait shop no job may wait. "
                "Remove the wait, or choose another --shop."
            )
