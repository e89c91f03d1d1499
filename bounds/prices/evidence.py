"""The prices of a round, laid out as a certificate has them."""

import numpy as np

from flowgap.bounds.prices.market import Market
from flowgap.bounds.prices.rounds import Rounds
from flowgap.bounds.prices.ruled_rounds import RuledRounds
from flowgap.core.answers.evidence import Evidence
from flowgap.core.answers.prices import Multipliers


def evidence_of(market: Market, exact: Rounds, found: Multipliers) -> Evidence:
    """The evidence for `found`, which comes from the last round on the `exact` grid. Toll-free stretches are
    left out.
    """
    grid, prices, tick = exact.grid, exact.prices.copy(), market.problem.ticks.tick
    has_tolls, stages = found.tolls.any(axis=(0, 1)), []
    for stage, tolled in enumerate(grid.tolled):
        first, stop = grid.machines[stage : stage + 2]
        stages.append(
            {
                "families": grid.family[:, stage],
                "prices": prices[grid.rows[first] : grid.rows[stop]].reshape(stop - first, -1, grid.cells),
                "tolls": found.tolls[tolled][:, has_tolls] if tolled >= 0 and has_tolls.any() else [],
            }
        )
    pairs = exact.routes.pairs if isinstance(exact, RuledRounds) else np.zeros((0, 2))
    multipliers = {
        "unit": found.unit / found.scale,
        "origin": found.origin * tick,
        "cell": found.cell * tick,
        "cells": grid.cells,
        "stretches": found.stretches[has_tolls],
        "stages": stages,
        "pairs": [
            {"first": first, "second": second, "prices": row}
            for (first, second), row in zip(pairs.tolist(), prices[grid.rows[-1] :], strict=True)
        ],
    }
    return Evidence("prices", tuple(market.problem.coefficients), multipliers, found.bound * found.unit)
