"""Explains why a shop has no schedule. Nothing here loads a solver.

A *clash* is a small set of rules that cannot all be met. `evident` finds clashes that need no search, and `parts` cuts
a shop down to a few jobs that are quick to refute. `pieces` splits the rules into items that can be dropped one by one,
`shrinking` drops all that the clash does not need, and `wording` puts the rest into a sentence.
"""
