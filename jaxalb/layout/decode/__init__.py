"""Strings to plans and scores, for whole populations: in JAX, and in NumPy for the host."""
