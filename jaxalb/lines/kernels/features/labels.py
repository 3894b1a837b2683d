"""Labels that tasks share, as numbers."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

NO_LABEL = -1


def label_of_each(size: int, labelled: Sequence[Sequence[int]]) -> Int[np.ndarray, " tasks"]:
    """For each task, the index of the set that holds it. Empty where there are no sets."""
    labels = np.full(size if labelled else 0, NO_LABEL)
    for label, tasks in enumerate(labelled):
        labels[list(tasks)] = label
    return labels
