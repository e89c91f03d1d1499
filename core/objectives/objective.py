"""The four objectives, each a whole number of its own unit so that values and bounds compare exactly."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.quantities import common_unit, divisor, parse, to_units
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError, unknown
from flowgap.core.vocabulary import OBJECTIVES


class Terms(NamedTuple):
    """What each adds to the value: a tick of makespan, a tardy job, and a weighted tick in the shop or late."""

    makespan: int
    tardy: int
    flow: int
    late: int


_SINGLE_TERMS = {"makespan": Terms(1, 0, 0, 0), "flowtime": Terms(0, 0, 1, 0), "tardiness": Terms(0, 0, 0, 1)}


@dataclass(frozen=True)
class Objective:
    """What to minimise. `lambda_` is the makespan's share in `makespan-tardy`."""

    name: str
    lambda_: Fraction

    @classmethod
    def named(cls, name: str, lambda_: float = 0.5) -> "Objective":
        if name not in OBJECTIVES:
            raise unknown("objective", name, OBJECTIVES)
        share = parse([lambda_], lambda _: "Lambda", signed=True, blanks=True)
        if not 0 <= share[0] <= 1:
            raise InputError(f"Lambda ({lambda_}) must lie between 0 and 1.")
        unit = common_unit([share])
        return cls(name, int(to_units(share, unit)[0]) * unit)

    def unit(self, ticks: Ticks) -> Fraction:
        """The step between possible values."""
        if self.name == "makespan":
            return ticks.tick
        if self.name == "makespan-tardy":
            return divisor(self.lambda_ * ticks.tick, 1 - self.lambda_)
        return ticks.tick * ticks.weight_unit

    def prices(self, ticks: Ticks) -> tuple[int, int]:
        """What a tick of makespan and a tardy job each add to `makespan-tardy`, in its units."""
        unit = self.unit(ticks)
        return int(self.lambda_ * ticks.tick / unit), int((1 - self.lambda_) / unit)

    def terms(self, ticks: Ticks) -> Terms:
        """The objective in the one form that covers all four, for code that counts in 64 bits."""
        terms = _SINGLE_TERMS.get(self.name) or Terms(*self.prices(ticks), 0, 0)
        longest, weight = ticks.horizon - min(int(ticks.due.min()), 0), sum(ticks.weight.tolist())
        most = (terms.makespan + (terms.flow + terms.late) * weight) * longest + terms.tardy * len(ticks.due)
        if max(most, 8 * longest) * (len(ticks.stage_of) + 1) >= 2**61:
            raise InputError("The times, weights and lambda together have too many digits. Round them.")
        return terms

    def evaluate(self, ticks: Ticks, completions: Ints) -> int:
        """The value, in units, of the jobs' completion times. Python's integers cannot overflow."""
        makespan = int(completions.max())
        if self.name == "makespan":
            return makespan
        lateness = np.maximum(completions - ticks.due, 0)
        if self.name == "makespan-tardy":
            per_tick, per_job = self.prices(ticks)
            return per_tick * makespan + per_job * int(np.count_nonzero(lateness))
        terms = completions - ticks.release if self.name == "flowtime" else lateness
        return int(ticks.weight.astype(object) @ terms.astype(object))


def can_be_zero(objective: str, lambda_: float | None) -> bool:
    """Whether a good schedule may well have the value 0, of which no percentage can be taken."""
    return objective == "tardiness" or (objective == "makespan-tardy" and lambda_ == 0)
