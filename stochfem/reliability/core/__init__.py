"""What every method shares: evaluating g, intervals, integrating loads and budgets."""
