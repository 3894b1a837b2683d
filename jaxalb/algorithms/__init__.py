"""General algorithms over permutations, one file each."""
