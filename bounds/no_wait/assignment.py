"""Bounds from the assignment relaxation, whose prices give  d(a, b) ≥ leave(a) + enter(b)."""

import numpy as np

from flowgap.core.answers.evidence import Evidence
from flowgap.core.arrays import Floats
from flowgap.core.combinatorics.assignment import Prices
from flowgap.core.run import Run
from flowgap.core.timing.tour import Tour


def assignment(run: Run) -> Prices:
    """Post the bound, and return the assignment's prices. For the makespan the bound is the assignment's cost.

    For the flow time, with g = leave + enter, a sequence costs at least
    Σ (n − position) · g(job) + Σ enter − n · enter(first job). Once the first job is chosen, rising g minimises that.
    """
    tour = Tour.of(run.problem)
    prices = tour.prices(run.budget)
    multipliers = {"unit": run.problem.ticks.tick, "prices": prices.enter}
    run.board.keep_evidence(Evidence("assignment", (run.problem.plain_term,), multipliers))
    if not tour.slope:
        run.board.prove(max(prices.total, tour.longest if tour.delays.any() else 0))
        return prices
    jobs, enter = tour.jobs, prices.enter[:-1]
    order = np.argsort(prices.leave[:-1] + enter)
    spans = (prices.leave[:-1] + enter)[order]
    # Moving a job to the front delays it less, by its rank, and delays each job that it passes.
    to_front = np.arange(jobs) * spans - (np.cumsum(spans) - spans) - jobs * enter[order]
    run.board.prove(tour.constant + max(0, tour.weights[1:] @ spans + enter.sum() + to_front.min()))
    return prices


def job_prices(tour: Tour, prices: Prices) -> Floats:
    """Prices on the jobs at which the Picard–Queyranne relaxation is about as good as `assignment`."""
    spans = (prices.leave + prices.enter)[:-1].astype(np.float64)
    order = np.argsort(spans)
    charged = np.empty_like(spans)
    charged[order] = tour.weights[1:] * spans[order] + tour.slope * np.cumsum(spans[order])
    return charged + tour.slope * prices.enter[:-1]
