"""The searches that know about lines."""
