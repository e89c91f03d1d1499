"""Constructions and searches, grouped by shop."""
