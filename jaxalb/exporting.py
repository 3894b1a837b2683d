"""For a process that deserialises a program of `jax.export` before it has run any of its own."""

# These import every class that can be in a public call's arguments or results.
_MODULES = (
    *("algorithms.table", "algorithms.memetic", "core.custom", "layout.problems"),
    *("lines.batches.from_arrays", "lines.decode.own"),
)


def register_pytrees() -> None:
    """Nothing, until `jaxalb/__init__.py` no longer calls it while JAX is half imported."""
