"""The pieces, their work and the rules, as plain data, and their lower bounds."""
