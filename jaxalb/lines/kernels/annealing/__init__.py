"""The local search, which repairs and improves whole plans by simulated annealing."""
