"""A comparison of algorithms as tables, as files and as figures."""
