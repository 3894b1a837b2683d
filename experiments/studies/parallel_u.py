"""MOEA/D against BBO on mixed-model parallel U lines."""

import jaxalb
from experiments.paper_cases import PARALLEL_U
from experiments.studies.lines import Study, papers_bbo, study_options


def algorithms(case):
    return {
        "moead": jaxalb.moead(
            120,
            neighbours=9,
            replacement_rate=0.3,
            crossover_rate=1,
            mutation_rate=0,
            tournament=None,
        ),
        "bbo": papers_bbo(120, "sinusoidal", 0.1),
    }


def main(argv=None):
    Study("parallel_u", study_options(__doc__, argv)).pairs(
        jaxalb.ParallelULines, PARALLEL_U, algorithms
    )


if __name__ == "__main__":
    main()
