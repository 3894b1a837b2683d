"""Import this to deserialise a program of `jax.export` in a process that has traced none."""

from importlib import import_module

from jaxalb.core.serialising import register_loaded_pytrees

# These import every class that can be in a public call's arguments or results.
for _name in (
    *("algorithms.table", "algorithms.memetic", "core.custom", "layout.problems"),
    *("lines.batches.from_arrays", "lines.decode.own", "sequencing.problems"),
):
    import_module(f"jaxalb.{_name}")
register_loaded_pytrees()
