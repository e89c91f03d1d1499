import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

from flowgap.core.combinatorics.assignment import Prices, _auction, assign
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.tour import delay_matrix

from strategies import tables


@given(tables(jobs=[12], machines=[12]), tables(jobs=(2, 3, 7, 12)))
def test_prices_are_feasible_and_reach_scipys_optimum(cost, shape):
    cost = np.ascontiguousarray(cost[: len(shape), : len(shape)])
    barred = np.where(np.eye(len(cost)), np.inf, cost)
    prices, hasty = assign(cost, Budget()), assign(cost, Budget(0))
    assert hasty.total <= prices.total == barred[linear_sum_assignment(barred)].sum()
    assert min(prices.reduced(cost).min(), hasty.reduced(cost).min()) == 0


@pytest.mark.parametrize("longest", [1, 2, 100, 10**6])
def test_a_large_matrix_starts_from_an_auction_that_is_within_one_for_each_stop(longest):
    cost = delay_matrix(np.random.default_rng(0).integers(0, longest, (1100, 4)))
    barred = np.where(np.eye(len(cost)), np.inf, cost)
    optimum, enter = barred[linear_sum_assignment(barred)].sum(), _auction(cost, Budget())
    assert Prices((barred - enter).min(axis=1), enter).total >= optimum - len(cost)
    prices = assign(cost, Budget())
    assert (prices.total, prices.reduced(cost).min()) == (optimum, 0)
