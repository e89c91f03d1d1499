"""Any objective in CP-SAT, from the shapes of its terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import UNDATED
from flowgap.core.objectives.costs import Costs
from flowgap.models.cp_sat import integer


@dataclass(frozen=True)
class Costing:
    """The jobs' `completions` in a model lie from `earliest` to `latest`, and are `hinted` if there is a start."""

    model: cp_model.CpModel
    completions: Sequence[Any]
    earliest: Ints
    latest: Ints
    hinted: Ints | None = None

    def total(self, costs: Costs, setups: Sequence[Any]) -> Any:
        """`setups` add up to the total setup time."""
        total = [costs.setup_rate * setup for setup in setups if costs.setup_rate]
        total += [self._job_cost(job, *numbers) for term in costs.sums for job, numbers in enumerate(term.T.tolist())]
        total += [
            rate * self._peak(starts) for starts, rate in zip(costs.peak_starts, costs.peak_rates.tolist(), strict=True)
        ]
        return cp_model.LinearExpr.sum(total)

    def _job_cost(self, job: int, start: int, rate: int, fee: int) -> Any:
        end, hint = self.completions[job], None if self.hinted is None else max(self.hinted[job] - start, 0)
        cost: Any = 0
        if start >= self.latest[job]:
            return 0
        if start < self.earliest[job]:
            return fee + rate * (end - start)
        if fee:
            is_past = integer(self.model, 0, 1, hint and 1)
            self.model.add(end <= start).only_enforce_if(~is_past)
            cost += fee * is_past
        if rate:
            excess = integer(self.model, 0, self.latest[job] - start, hint)
            self.model.add(excess >= end - start)
            cost += rate * excess
        return cost

    def _peak(self, starts: Ints) -> cp_model.IntVar:
        def height(ends: Ints) -> int:
            return max(int((ends - starts).max()), 0)

        hint = None if self.hinted is None else height(self.hinted)
        peak = integer(self.model, height(self.earliest), height(self.latest), hint)
        pairs = zip(self.completions, starts.tolist(), strict=True)
        self.model.add_max_equality(peak, [0, *(end - start for end, start in pairs if start < UNDATED)])
        return peak
