"""The pytree of a line, the builder and the objectives: batched, and blind to the features."""
