"""The search for objectives with the term `changes`. It starts from the old plan, and is timed as `weave` is."""
