"""The tables and figures of a launch sequence."""
