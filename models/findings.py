"""The one gate through which a solver's solutions and bounds pass on their way to the caller."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.models.matrix import Matrix

OPTIMAL, INFEASIBLE, UNBOUNDED, STOPPED = "optimal", "infeasible", "unbounded", "stopped"

_SMALLEST_SEEN = 1e-9
"""HiGHS reads a coefficient of this size or less as zero."""


class Watcher(NamedTuple):
    """`solution` is called with the values in the model's variables. `bound` is in the objective's own sense.

    `doubt` gets a sentence whenever something that the solver said is set aside. A `strict` watcher is spared solutions
    that hold only until their integer variables are rounded. flowgap's models want those: they time each order anew.
    """

    solution: Callable[[], object]
    bound: Callable[[float], object]
    doubt: Callable[[str], object] = lambda _: None
    strict: bool = False


class Findings:
    """The best solution and bound so far. Solvers post them here as values of `matrix.cost · x`.

    A solver's search is not believed where a constraint has a coefficient above `largest_trusted`.
    """

    def __init__(self, matrix: Matrix, watcher: Watcher, largest_trusted: float) -> None:
        self.matrix, self.watcher = matrix, watcher
        self.best: Floats | None = None
        self.value, self.proved = math.inf, -math.inf
        self.distrust = _distrust(matrix, largest_trusted)

    def offer(self, values: Floats) -> None:
        """Keep a solver's solution unless it is worse than the best, or no solution at all."""
        matrix = self.matrix
        if not (matrix.admits(values) if self.watcher.strict else matrix.in_domain(values).all()):
            self.watcher.doubt(
                "The solver gave a solution that breaks a constraint once its integer variables are rounded, so it was "
                "set aside. A very large coefficient on a 0-1 variable is the usual cause."
            )
            return
        values = matrix.rounded(values)
        if (value := float(matrix.cost @ values)) <= self.value:
            self.best, self.value = values, value
            matrix.store(values)
            self.watcher.solution()

    def claim(self, bound: float) -> None:
        """Post a bound for which there is only the solver's word."""
        if self.distrust:
            self.watcher.doubt(self.distrust)
        else:
            self.prove(bound)

    def prove(self, bound: float) -> None:
        """Post a bound that holds whatever the solver did."""
        if self.proved < bound < math.inf:
            self.proved = bound
            self.watcher.bound(self.matrix.factor * bound + self.matrix.constant)


def _distrust(matrix: Matrix, largest_trusted: float) -> str:
    """Why the solver's search proves nothing about this matrix, or an empty string."""
    sizes = matrix.magnitudes.data
    reach = np.repeat(np.maximum(np.abs(matrix.lower), np.abs(matrix.upper)), np.diff(matrix.a.indptr))
    faint = (sizes > 0) & (sizes <= _SMALLEST_SEEN)
    if (largest := sizes.max(initial=0)) > largest_trusted:
        fault = f"{largest:.3g}, and this solver is not reliable above {largest_trusted:.0e}"
    elif (sizes[faint] * reach[faint] > 1e-6).any():
        fault = f"{sizes[faint].min():.3g}, which a solver may read as zero"
    else:
        return ""
    return f"A constraint has a coefficient of {fault}, so its search proves nothing. Rescale or round the data."
