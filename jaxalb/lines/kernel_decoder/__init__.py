"""The decoder of lines with listed stations, set-ups or several operators at a station."""
