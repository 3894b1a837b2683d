"""A line in the planner: judging, editing and drawing its plan."""
