"""The cheapest way to reach every stop from one of them. No tour costs less.

An assignment lets the jobs of one family follow each other in a circle. On its reduced costs, this adds what it takes
to get into each such circle.

Edmonds, Optimum branchings (1967); Fischetti & Toth, An additive bounding procedure for the asymmetric travelling
salesman problem (1992).
"""

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.runtime.budget import Budget


def arborescence(costs: Ints, budget: Budget) -> int:
    """The least cost of reaching every stop from the last one, which is left only once.

    No cost may be below 0. If time runs out, the result is lower, and so still a bound.

    Each group of stops pays for its cheapest way in. Groups whose ways in form a circle become one group.
    """
    into, group = costs.T.copy(), np.arange(len(costs))
    toll = int(costs.max(where=costs < NEVER, initial=0))  # on leaving the last stop, so that twice is too dear
    into[:, -1] += toll
    is_reached, total = group == group[-1], -toll
    for stop in range(len(costs)):
        chain, current = list[int](), int(group[stop])
        while not is_reached[current]:
            if budget.exhausted:
                return max(total, 0)
            source = np.where(group == current, NEVER, into[current]).argmin()
            total += (least := int(into[current, source]))
            into[current] -= least
            chain.append(current)
            if (current := int(group[source])) in chain:
                chain, circle = chain[: chain.index(current)], chain[chain.index(current) :]
                into[current] = into[circle].min(axis=0)
                for member in circle:
                    group[group == member] = current
        is_reached[chain] = True
    return total
