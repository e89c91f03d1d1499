import numpy as np
import pytest

import flowgap.auto.permutation  # noqa: F401  if it were first imported under the patch, it would keep the stand-in
from flowgap.auto import permutation_exact
from flowgap.core.timing import grid


@pytest.fixture
def poor_start(monkeypatch):
    """The first incumbent is the order as given. The search must then find the optimum, so a lost piece shows."""

    def as_given(run):
        order = np.arange(len(run.problem.ticks.times))
        run.board.offer(grid.value(run.problem.ticks.times, order, run.problem.plain_term), order)

    monkeypatch.setattr(permutation_exact, "warm_start", as_given)
    monkeypatch.setattr(permutation_exact, "reheat", lambda run: None)
    monkeypatch.setattr(permutation_exact, "finish_warm_start", lambda run, seconds: None)
    monkeypatch.setattr("flowgap.bounds.permutation.branch_and_bound.LP_STEPS", 10)
