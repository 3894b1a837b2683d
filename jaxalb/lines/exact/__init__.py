"""The exact search for straight and U lines: plain Python on sets of tasks held as bits."""
