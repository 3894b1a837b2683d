"""The searches as Warp kernels."""
