"""List scheduling of a whole multi-manned line, for stations that hold many tasks."""
