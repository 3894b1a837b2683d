"""Machine layouts: models, costs, checker and searches."""
