"""Heuristics for the permutation shop.

They work on a *line*: a sequence that keeps its heads, and for the makespan its tails, so that moves are priced fast.

- For the makespan, `insertion` holds the line and `moves` prices many moves at once. `walk` keeps the state of an
  iterated greedy. `iterated_greedy` is flowgap's own, `tuning` sets it for each variant, and `ruiz_stuetzle` is the
  published one. `grabowski_pempera` is a tabu search over the moves in `blocks`.
- For the flow time and the tardiness, `flow_line` holds the line and `flow_moves` prices the moves. `flow_greedy` is
  flowgap's iterated greedy, and `multi_start` is a published annealing.
- `neh` and `classics` are constructions.
"""
