"""Heuristics for the permutation shop."""
