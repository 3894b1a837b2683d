"""Which kernel to launch next, and what its answer means."""
