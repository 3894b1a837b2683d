"""Contracts, scores, ranking and permutation operators."""
