"""A user's own Python function: its snapshot, the directory it runs in, and what it returns."""
