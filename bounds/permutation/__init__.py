"""Bounds for the permutation shop."""
