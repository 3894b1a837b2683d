"""Different lines in one batch: stacked, or made from traced arrays."""
