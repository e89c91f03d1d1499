"""What every layer shares: the data, the checker, the budget and the compiler."""
