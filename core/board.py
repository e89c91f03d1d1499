"""The `Board`, on which a method posts the schedules and bounds that it finds."""

import threading
from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.evidence import Evidence
from flowgap.core.answers.prices import Multipliers
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.runtime.budget import Budget


class Incumbent(NamedTuple):
    """A job order and the value that its finder claims for it, in the objective's units.

    In a hybrid shop the order is one for each stage, and `machines[stage, job]` says where, or is −1 for a skip.
    That says all if each operation is as early as its job and its machine allow. Under rules such as longest waits
    the finder also gives the `operations`, machine by machine in each one's order, as `earliest.as_incumbent` does.
    """

    value: int
    order: Ints
    machines: Ints | None = None
    operations: Operations | None = None


class Proof(NamedTuple):
    """A bound, and the methods that proved it: one, or for a sum of terms one for each part."""

    bound: int = 0
    methods: tuple[str, ...] = ()


@dataclass
class _Findings:
    best: Incumbent | None = None
    proof: Proof = field(default_factory=Proof)
    parts: dict[frozenset[str], Proof] = field(default_factory=dict)  # on some of the objective's terms together
    multipliers: Multipliers | None = None
    evidence: dict[tuple[str, tuple[str, ...]], Evidence] = field(default_factory=dict)  # by kind and terms
    nearest: tuple[int, Incumbent] | None = None  # with by how much it breaks the rules
    clash: str | None = None


class Board:
    """The best schedule, the best bound and their history, shared by every thread of a run."""

    def __init__(self, budget: Budget) -> None:
        self.history: list[tuple[float, int | None, int]] = []
        self.stats: dict[str, float] = {}
        self._found, self._signers = _Findings(), tuple[str, ...]()
        self._budget, self._lock = budget, threading.RLock()

    def signed(self, *methods: str) -> "Board":
        """The same board, on which bounds are posted in the name of these methods."""
        view = copy(self)
        view._signers = methods  # noqa: SLF001
        return view

    @property
    def best(self) -> Incumbent | None:
        return self._found.best

    @property
    def bound(self) -> int:
        return self._found.proof.bound

    @property
    def proof(self) -> Proof:
        return self._found.proof

    @property
    def bound_methods(self) -> tuple[str, ...]:
        """Those that first proved the bound; none if it is 0."""
        return self._found.proof.methods

    @property
    def multipliers(self) -> Multipliers | None:
        return self._found.multipliers

    @property
    def evidence(self) -> tuple[Evidence, ...]:
        """What the bounds so far have left for a certificate."""
        return tuple(self._found.evidence.values())

    @property
    def nearest(self) -> Incumbent | None:
        """Of the schedules that break a rule, the one that does so the least."""
        return self._found.nearest and self._found.nearest[1]

    @property
    def clash(self) -> str | None:
        """If it is proved that there is no schedule: in words, the rules that cannot all hold."""
        return self._found.clash

    def part(self, term: str) -> int:
        """The bound so far on what one term adds to the value."""
        return self._found.parts.get(frozenset([term]), Proof()).bound

    def offer(
        self, value: int, order: Ints, machines: Ints | None = None, operations: Operations | None = None
    ) -> None:
        """Keep a copy of `order` if it is the best so far."""
        with self._lock:
            if self.best is None or value < self.best.value:
                where = None if machines is None else np.array(machines, dtype=np.int64)
                self._found.best = Incumbent(int(value), np.array(order, dtype=np.int64), where, operations)
                self._record()

    def approach(self, broken: int, found: Incumbent) -> None:
        """Keep an invalid schedule if it is the nearest to valid so far. `broken` measures its faults."""
        with self._lock:
            if self._found.nearest is None or broken < self._found.nearest[0]:
                self._found.nearest = broken, found

    def refute(self, clash: str, is_final: bool = True) -> None:
        """Record that there is no schedule, and why. The run ends, unless a shorter reason may follow."""
        self._found.clash = clash
        if is_final:
            self._budget.stop.set()

    def prefer(self, found: Incumbent) -> None:
        """Like `offer`, but `found` also replaces a best schedule of the same value."""
        with self._lock:
            self.offer(*found)
            if self.best and found.value == self.best.value:
                self._found.best = found

    def prove(self, bound: int) -> None:
        """Record that no schedule has a value below `bound`."""
        self._raise_to(Proof(int(bound), self._signers))

    def prove_part(self, terms: Collection[str], bound: int) -> None:
        """Record that these terms together add at least `bound` to the value of every schedule.

        Parts that share no term add up.
        """
        with self._lock:
            parts, key = self._found.parts, frozenset(terms)
            if bound > parts.get(key, Proof()).bound:
                parts[key] = Proof(int(bound), self._signers)
            for group, proof in parts.items():
                chosen = [proof, *(each for other, each in parts.items() if len(other) == 1 and not other <= group)]
                methods = dict.fromkeys(method for each in chosen for method in each.methods)
                self._raise_to(Proof(sum(each.bound for each in chosen), tuple(methods)))

    def keep_multipliers(self, multipliers: Multipliers) -> None:
        with self._lock:
            if (
                self.multipliers is None
                or multipliers.bound * multipliers.unit > self.multipliers.bound * self.multipliers.unit
            ):
                self._found.multipliers = multipliers

    def keep_evidence(self, *found: Evidence) -> None:
        """Keep the best of each kind, for each set of terms."""
        with self._lock:
            for each in found:
                if each.bound >= self._found.evidence.get((each.kind, each.terms), each).bound:
                    self._found.evidence[each.kind, each.terms] = each

    def count(self, **work: int) -> None:
        """Add to the run's statistics."""
        with self._lock:
            self.stats.update({key: self.stats.get(key, 0) + int(amount) for key, amount in work.items()})

    def note(self, **figures: float) -> None:
        """Set statistics that do not add up."""
        with self._lock:
            self.stats.update(figures)

    def _raise_to(self, proof: Proof) -> None:
        with self._lock:
            if proof.bound > self.bound:
                self._found.proof = proof
                self._record()

    def _record(self) -> None:
        self.history.append((self._budget.elapsed, self.best.value if self.best else None, self.bound))
        if self.best and self.best.value <= self.bound:
            self._budget.stop.set()
