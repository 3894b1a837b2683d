"""Tables, sheets and the floor plan of a layout."""
