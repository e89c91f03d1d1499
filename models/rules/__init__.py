"""The CP-SAT model of any shop under all its rules.

`frame` creates the variables. `jobs`, `machines` and `downtime` have a function for each rule, which adds its
constraints. `building` puts the model together and reads its solutions, and `tidying` moves their times earlier.
`exact` is the entry point, and runs the solver.
"""
