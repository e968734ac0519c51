"""The solution of one case: its method, target, referee, warnings and summary."""
