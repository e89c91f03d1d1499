"""Heuristics for the no-wait shop."""
