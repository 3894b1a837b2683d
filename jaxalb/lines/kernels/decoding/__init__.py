"""Strings to plans, on lines with listed stations, set-ups or several operators at a station."""
