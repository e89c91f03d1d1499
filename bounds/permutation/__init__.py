"""Bounds and tree searches for the permutation shop.

- For the plain shop, `machines` has the quick bounds. `paths` and `late_paths` reach the positional LP's bound without
  the LP, by way of `game`.
- For the makespan under rules, `neighbours`, `both_ends` and `offsets` bound the shop as `ruled_line` reads it.
- `branch_and_bound` runs a `searcher` on each thread, which keeps its path in a `stack`. The `ledger` lists the open
  `pieces` of the tree, and `ceilings` paces its passes. `children` bounds the nodes for the makespan, and `flow_nodes`
  for the flow time.
- `beam` and `rebuild` search the same tree, but keep only the best nodes of each level (`levels`). A *guide* rates the
  nodes: see `guides`, `flow_guide` and `idle_guide`, whose shared types are in `ratings`.

A node fixes a prefix of the order, and for the makespan also a suffix. The other jobs are *free*. The *front* of the
prefix says when each machine is done with it, and that of the suffix is the same with time run backwards. A *move* adds
a job to one side, and is coded as 2 · job + side. A table "as words" is in the form of `lanes.words`.
"""
