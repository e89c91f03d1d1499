"""Johnson's rule, which is optimal for the makespan on two machines.

Johnson, Optimal two- and three-stage production schedules with setup times included (1954).
"""

import numpy as np

from flowgap.core.arrays import Array, Ints


def johnson_order(first: Array, second: Array) -> Ints:
    """Along the last axis: jobs shorter on the first machine by rising time, then the rest by falling second."""
    return np.argsort(np.where(first < second, first, 2 * max(first.max(), second.max()) + 1 - second), kind="stable")
