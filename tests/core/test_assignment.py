import numpy as np
from hypothesis import given
from scipy.optimize import linear_sum_assignment

from flowgap.core.assignment import assign
from flowgap.core.budget import Budget

from strategies import tables


@given(tables(jobs=[12], machines=[12]), tables(jobs=(2, 3, 7, 12)))
def test_prices_are_feasible_and_reach_scipys_optimum(cost, shape):
    cost = np.ascontiguousarray(cost[: len(shape), : len(shape)])
    barred = np.where(np.eye(len(cost)), np.inf, cost)
    prices, hasty = assign(cost, Budget()), assign(cost, Budget(0))
    assert hasty.total <= prices.total == barred[linear_sum_assignment(barred)].sum()
    assert min(prices.reduced(cost).min(), hasty.reduced(cost).min()) == 0
