"""Where to draw fixed sites."""

import math

import numpy as np


def grid_cells(distance: np.ndarray) -> np.ndarray:
    """A grid cell for each site, chosen to suit the distances, as sites have no coordinates.

    Classical multidimensional scaling gives each site a point in the plane. The points are assigned
    to the cells of grids of several shapes, at several angles, and the assignment whose grid
    distances correlate best with the given ones is kept.
    """
    from scipy.optimize import linear_sum_assignment

    count = len(distance)
    distance = (distance + distance.T) / 2 * (1 - np.eye(count))
    centre = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centre @ distance**2 @ centre)  # classical scaling
    points = np.pad((vectors * np.sqrt(values.clip(0)))[:, ::-1], ((0, 0), (0, 1)))[:, :2]
    points *= np.where(points[0] * [1, -1] > 0, -1, 1)  # site 1 goes to the top left
    fits = []
    for rows in range(max(1, count // 20), math.isqrt(count) + 1):
        cells = np.indices((math.ceil(count / rows), rows)).reshape(2, -1).T
        for angle in np.linspace(0, np.pi / 2, 6, endpoint=False):
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            pull = points @ turn @ (cells - cells.mean(0)).T
            chosen = cells[linear_sum_assignment(pull, maximize=True)[1]]
            drawn = abs(chosen[:, None] - chosen).sum(-1)
            likeness = (drawn * distance).sum() / max(np.linalg.norm(drawn), 1)
            fits.append((likeness, chosen))
    return max(fits, key=lambda fit: fit[0])[1]
