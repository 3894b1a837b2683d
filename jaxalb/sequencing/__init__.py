"""The order in which a day's pieces are launched onto a balanced line."""
