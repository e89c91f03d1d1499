"""Heuristics for the hybrid shop."""
