"""Splitting a workstation of a draft, which gives the annealing a start."""

import numpy as np

import jaxalb
from jaxalb.lines.search.drafts import Draft, split


def test_a_split_keeps_precedence_whatever_the_order_of_the_draft():
    chain = [jaxalb.Task("a", [1]), jaxalb.Task("b", [1], ["a"]), jaxalb.Task("c", [2], ["b"])]
    instance = jaxalb.StraightLine(jaxalb.Tasks(chain), 4).instance
    zeros = np.zeros(3, int)
    draft = Draft(1, zeros, zeros, np.zeros(3, bool), np.array([2, 1, 0]), np.array([0]))
    assert split(instance, draft, 0).slot.tolist() == [0, 0, 1]
