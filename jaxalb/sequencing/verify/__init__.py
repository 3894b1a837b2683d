"""The checker: plain Python that shares no code with the searches."""
