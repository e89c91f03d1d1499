"""Proofs for permutation and no-wait shops with any objective and any data."""
