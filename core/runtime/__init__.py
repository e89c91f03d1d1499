"""What a run may spend, and where it runs: clocks, budgets, limits and child processes."""
