"""A floor as editable tables, and back."""
