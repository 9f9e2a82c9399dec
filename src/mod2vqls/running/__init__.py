"""What every run has: budgets, a history and checked findings."""
