"""The bound `prices`: machine time has a price, and each job finds its own cheapest way through the shop.

This is a Lagrangian relaxation of the rule that a machine does one job at a time. Time is cut into *cells*, and each
machine has a price for each cell. In a *round*, each job takes its cheapest *path* as if it were alone, and pays its
own cost and the prices of the cells that it uses. What the jobs pay, less what the machines can earn, is a bound.

- `market` puts the shop on a *grid* of cells, and `grids` chooses how long and how fine that is.
- `paths` finds the paths. `courses` finds what the machines earn, and explains the *tolls* that price changeovers.
- `rounds` plays one round, and `ascent` moves the prices between rounds.
- `prices` runs the whole method. `evidence` lays out its certificate, and `orders` turns its paths into a start.
- Beyond the basic rules, `routes`, `ruled_paths` and `ruled_rounds` extend `market`, `paths` and `rounds`, with the
  help of `crossing`, `waits` and `pairs`.
- `prefixes` and `splits` raise the bound further by branching.
"""
