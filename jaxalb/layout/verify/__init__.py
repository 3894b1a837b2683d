"""The independent checker of layouts."""
