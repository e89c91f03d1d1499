"""Charts on matplotlib, one a file. Each takes an axis or makes one, and returns it."""
