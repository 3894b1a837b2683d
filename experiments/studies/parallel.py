"""BBO against NSGA-II on mixed-model parallel lines."""

import jaxalb
from experiments.paper_cases import PARALLEL
from experiments.studies.lines import Study, papers_bbo, study_options


def algorithms(case):
    crossover, mutation = case.rates
    return {
        "bbo": papers_bbo(100, "sinusoidal", 0.01),
        "nsga2": jaxalb.nsga2(100, crossover_rate=crossover, mutation_rate=mutation, tournament=2),
    }


def main(argv=None):
    Study("parallel", study_options(__doc__, argv)).pairs(
        jaxalb.ParallelLines, PARALLEL, algorithms
    )


if __name__ == "__main__":
    main()
