"""A run that starts from an existing plan, of which some may be frozen."""
