"""Assembly lines: models, decoders, bounds, checker and searches."""
