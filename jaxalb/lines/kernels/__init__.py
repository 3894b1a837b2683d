"""Warp kernels for lines: the model of one station, and the searches that are written on it."""
