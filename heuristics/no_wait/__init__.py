"""Heuristics for the no-wait shop, which they see as a travelling salesman's tour (`core.timing.tour`).

`chain` prices a move in constant time. Fink & Voß's methods are in `constructions`, `descent`, `annealing` and `tabu`.
The last three share the moves of `neighbourhood`, and `memory` holds the tabu lists. flowgap's own search is `ils`.
"""
