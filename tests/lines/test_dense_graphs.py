"""A graph whose lists repeat what other arcs imply."""

import numpy as np
import pytest

from jaxalb.lines.instance.graph import Graph, graph_of


def closure(arcs):
    reach = arcs.copy()
    for middle in range(len(reach)):
        reach |= reach[:, [middle]] & reach[[middle]]
    return reach


@pytest.mark.parametrize("size, density", [(12, 0.3), (40, 0.1), (160, 0.5), (130, 1.0)])
def test_the_same_order_is_kept_by_the_fewest_arcs(size, density):
    random = np.random.default_rng(size)
    shuffle = random.permutation(size)
    marks = np.tril(random.random((size, size)) < density, -1)[np.ix_(shuffle, shuffle)]
    reach = closure(marks)
    needed = marks & ~(reach @ reach)
    graph = graph_of([np.flatnonzero(row).tolist() for row in marks])
    assert (graph.ancestors == reach).all()
    assert graph.nearest == [np.flatnonzero(row).tolist() for row in needed]
    assert len(graph.arcs) == (needed if size > 100 else marks).sum()


def test_a_graph_without_arcs():
    assert Graph(3, []).nearest == [[], [], []]
