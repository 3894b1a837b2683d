"""Driving a search: stop rules, islands, checkpoints and results."""
