"""The searches of layouts as Warp kernels: plain loops, with one thread for each walker."""
