"""Bounds for the hybrid shop."""
