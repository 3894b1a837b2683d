"""BBO, NSGA-II and DPSO on mixed-model two-sided lines, with and without learning."""

import jaxalb
from experiments.generated import mixed
from experiments.paper_cases import TWO_SIDED
from experiments.studies.lines import Study, papers_bbo, study_options

POPULATION = 100
GENERATIONS = 100  # the paper does not state its own


def main(argv=None):
    study = Study("two_sided", study_options(__doc__, argv, seeds=4))
    for case in study.some(TWO_SIDED):
        tasks = case.tasks(study.options.data)
        tasks = tasks if tasks.models else mixed(tasks, [1] * case.models, seed=0)[0]
        algorithms = {
            "bbo": papers_bbo(POPULATION, "linear", 0.01),
            "nsga2": jaxalb.nsga2(
                POPULATION,
                crossover_rate=case.crossover_rate,
                mutation_rate=case.mutation_rate,
                tournament=2,
            ),
            "dpso": jaxalb.dpso(
                POPULATION,
                swarms=case.swarms,
                inertia=1.0,
                swarm_pull=0.1,
                global_pull=0.1,
                velocity_limit=60,
            ),
        }
        for rate in (0.8,) if study.options.short else study.some((0.8, 1.0)):
            for cycle, paper in study.cycles(list(zip(case.cycles, case.paper, strict=True))):
                problem = jaxalb.TwoSidedLine(tasks, cycle, learning_rate=rate, decoder="sequence")
                label = f"{case.name} c={cycle} r={rate}"
                study.case(label, problem, algorithms, GENERATIONS, paper if rate < 1 else None)
    study.close()


if __name__ == "__main__":
    main()
