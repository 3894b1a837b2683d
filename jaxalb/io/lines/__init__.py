"""Task tables, benchmark files and the bundled lines."""
