"""How far to raise the ceiling of a search from one pass to the next."""

import math


def next_rise(rise: int, nodes: int, nodes_before: int, growth: float) -> int:
    """So that the next pass takes about `growth` times the `nodes` of the last, whose ceiling was `rise` higher."""
    rate = math.log(nodes / nodes_before) / rise if nodes > nodes_before > 0 else 0
    return max(1, int(min(3 * rise, math.log(growth) / (rate or 1e-300))))
