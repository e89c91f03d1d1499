"""From an order of jobs to start and end times."""
