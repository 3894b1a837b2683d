"""The models that score batches of layouts, in JAX or in NumPy."""
