"""Lower bounds, and the searches that close them, grouped by shop."""
