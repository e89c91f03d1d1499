"""Turns an old plan into the problem that is left to solve.

`old_plan` is the entry point, and returns a `Replan` (replan.py). It reads the old plan with `goals`, `former` and
`queues`. What happens next depends on the request, and on whether the shop has only the *basic rules* (`BASIC` in
core/problem/support.py) or *further rules* too:

- With `--freeze-until`, the operations that have begun are *frozen*: they may not move. Under the basic rules,
  `cutting` makes a smaller shop of the rest. Under further rules, `freezing` picks the frozen operations, and `pinning`
  keeps them in the whole shop as one more rule.
- With `--now`, `news` reads the actuals, and `facts` decides what has really happened. These *facts* stand even if they
  break a rule. `morning` then plans the rest, with `cutting` or else with `standing` and `easing`. `fronts` fixes the
  beginning of the sequence.

After the run, `comparing` lists how the new plan differs from the old one.
"""
