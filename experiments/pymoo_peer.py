"""pymoo's algorithms on permutations, with its own order crossover and inversion mutation."""

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from jaxalb.algorithms.moead import simplex_weights


class Strings(Problem):
    def __init__(self, score, size, objectives):
        super().__init__(n_var=size, n_obj=objectives, xl=0, xu=size - 1, vtype=int)
        self.score = score

    def _evaluate(self, strings, out, *args, **kwargs):
        out["F"] = np.asarray(self.score(strings.astype(np.int32)), float)


def started(name, score, size, objectives, population, seed):
    """An algorithm whose `next()` runs a generation. Its first one scores the random strings."""
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    if name == "nsga2":
        algorithm = NSGA2(population, eliminate_duplicates=False, **operators)
    else:
        algorithm = MOEAD(simplex_weights(population, objectives), n_neighbors=9, **operators)
    return algorithm.setup(
        Strings(score, size, objectives), termination=("n_gen", 10**9), seed=seed
    )
