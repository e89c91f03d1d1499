"""What the rest of flowgap needs to know about a term of an objective.

A term describes itself as one of four shapes. Searches and solvers know the shapes, and no term by name.
The command line's help reads the terms, so neither they nor this file import anything that is slow to load.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from flowgap.core.arrays import Ints
    from flowgap.core.data.ticks import Ticks


class SumOverJobs(NamedTuple):
    """A job that is complete after `start` costs `fee`, and `rate` for each tick since then.

    Each is one number for all jobs, or an array with one for each.
    """

    start: "Ints | int"
    rate: "Ints | int" = 0
    fee: "Ints | int" = 0


class MaxOverJobs(NamedTuple):
    """The most ticks by which any job is complete after its `start`, or 0 if none is."""

    start: "Ints | int"


class SumOverNeighbours(NamedTuple):
    """The ticks of setup between each operation and whatever its machine did before."""


class AgainstOldPlan(NamedTuple):
    """The operations that are not where the problem's `Baseline` has them. `Costs` leaves this shape out."""


Shape = SumOverJobs | MaxOverJobs | SumOverNeighbours | AgainstOldPlan


@dataclass(frozen=True, kw_only=True)
class Term:
    """A figure of a schedule that is never negative, and that a later completion never lowers."""

    name: str
    meaning: str
    shape: Callable[["Ticks"], Shape]
    is_time: bool = True
    """Whether it is in the instance's unit of time. If not, it is a count."""
    reads: tuple[str, ...] = ()
    """Any of "due dates" and "weights"."""
    can_be_zero: bool = False
    """Whether a good schedule may well have the value 0, of which no percentage can be taken."""

    def step(self, ticks: "Ticks") -> Fraction:
        """Return the term's *step*: what 1 in the whole numbers of its shape is worth in the user's units."""
        time = ticks.tick if self.is_time else Fraction(1)
        return time * ticks.weight_unit if "weights" in self.reads else time
