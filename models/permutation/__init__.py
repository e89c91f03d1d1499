"""Models of the permutation shop."""
