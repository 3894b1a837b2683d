"""A layout problem as checked plain data. Nothing here imports JAX."""
