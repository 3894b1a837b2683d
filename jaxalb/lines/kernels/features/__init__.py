"""A file for each feature of a station: its arrays, how they are filled, and what it costs."""
