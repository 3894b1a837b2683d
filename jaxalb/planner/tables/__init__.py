"""The tables and settings that the page edits, for any family."""
