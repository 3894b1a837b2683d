"""The exact search, which proves, and its dives, which fill lines that have no idle time."""
