"""A line as editable tables, and back."""
