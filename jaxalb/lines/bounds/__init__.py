"""Lower bounds on a line's objectives."""
