"""Models of the no-wait shop."""
