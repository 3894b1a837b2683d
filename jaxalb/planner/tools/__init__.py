"""What the planner does with a plan: scenarios, sweeps, sequences and their kin."""
