"""`weave`: the annealing that honours every rule, in every shop.

It holds a plan in one of two forms:

- A *loom* is one order of whole jobs, with their machines. `loom` times it, `starts` fills it with first plans, and
  `ordering` anneals it.
- An *agenda* is one list of all operations, so that in a hybrid shop a job can overtake at any stage. `agenda` defines
  it, and `agenda_plans` converts it from and to a schedule. `agenda_moves` proposes changes, with the help of `drafts`.
  `agenda_trials` prices them, and `agenda_steps` times each operation. `braiding` anneals it.

`search` runs the one after the other. On the way, a plan may break rules. `broken` counts the ticks by which it does,
and each such tick costs a *fine* (`fines`). The annealing minimises the *energy*: the value plus the fines.
"""
