"""The search behind `auto` for layouts."""
