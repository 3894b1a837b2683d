"""Tables, sheets and figures of a line's plan."""
