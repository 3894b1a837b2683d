"""Layout files to problems."""
