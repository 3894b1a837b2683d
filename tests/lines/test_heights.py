import numpy as np
import pytest

from jaxalb.lines.instance.graph import graph_of


@pytest.mark.parametrize("density", [0, 0.03, 0.3])
def test_heights_are_the_least_squares_fit(density):
    random = np.random.default_rng(0)
    graph = graph_of([[x for x in range(task) if random.random() < density] for task in range(60)])
    steps = np.zeros((len(graph.arcs) + 1, graph.size))
    for row, (tail, head) in zip(steps, graph.arcs, strict=False):
        row[[tail, head]] = -1, 1
    fit = np.linalg.lstsq(steps, np.ones(len(steps)), rcond=None)[0]
    np.testing.assert_allclose(graph.heights, fit, atol=1e-5)
