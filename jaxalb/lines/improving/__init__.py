"""Local search on the strings of a line, inside `jit`."""
