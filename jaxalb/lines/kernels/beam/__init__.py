"""The beam search, which builds plans from nothing, one station after another."""
