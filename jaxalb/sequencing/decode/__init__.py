"""Strings to drifts and scores, for whole populations."""
