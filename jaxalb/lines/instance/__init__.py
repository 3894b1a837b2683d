"""A line and the question asked of it, as plain data."""
