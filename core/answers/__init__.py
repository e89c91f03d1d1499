"""What comes back: schedules, results, bounds and verdicts."""
