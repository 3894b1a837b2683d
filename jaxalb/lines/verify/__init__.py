"""The independent checker: plain Python in float64, which shares no code with the searches."""
