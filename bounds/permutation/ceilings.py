"""How far to raise the ceiling of a search from one pass to the next."""

import math


def next_rise(rise: int, nodes: int, nodes_before: int, growth: float) -> int:
    """The rise at which the next pass should take about `growth` times the `nodes` of the last.

    The last pass had a ceiling `rise` above that of the pass before it, which took `nodes_before`.
    """
    rate = math.log(nodes / nodes_before) / rise if nodes > nodes_before > 0 else 0
    return max(1, int(min(3 * rise, math.log(growth) / (rate or 1e-300))))
