"""Strings to plans and scores, for whole populations in JAX: pytree, builder, objectives."""
