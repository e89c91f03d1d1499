"""Models of the hybrid shop."""
