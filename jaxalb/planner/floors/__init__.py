"""A floor in the planner: judging, editing and drawing its layout."""
