"""Pyomo and CP-SAT models, and the process in which their solvers run."""
