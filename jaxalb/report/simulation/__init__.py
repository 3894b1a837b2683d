"""A simulation for the terminal and for its page."""
