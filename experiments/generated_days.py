"""Made-up mixed-model lines with options, each with a day's orders."""

import numpy as np

import jaxalb

CYCLE_TIME = 60.0
TASKS_A_WORKSTATION = 4


def generated_plan(workstations, seed, models=4, options=6, use=0.97):
    """A straight line whose workstations are filled to about `use` of the cycle on average."""
    random = np.random.default_rng(seed)
    names = [f"M{i + 1}" for i in range(models)]
    mix = random.dirichlet(np.full(models, 4.0))
    rates = random.uniform(0.15, 0.6, options).round(2)
    tasks = []
    for position in range(1, workstations + 1):
        times = random.uniform(0.5, 1.5, (TASKS_A_WORKSTATION, 1))
        times = times * random.uniform(0.6, 1.4, (TASKS_A_WORKSTATION, models))
        option = random.integers(options) if options and random.random() < 0.6 else None
        shares = np.ones(TASKS_A_WORKSTATION)
        if option is not None:
            shares[0] = rates[option]
        load = min(random.normal(use, 0.02), 0.998) * CYCLE_TIME
        times *= load / (shares @ times @ mix)
        for index, row in enumerate(times):
            fields = {"fixed": (position, position)}
            if index == 0 and option is not None:
                fields |= {"option": f"O{option + 1}", "take_rate": float(rates[option])}
            rounded = tuple((np.floor(10 * row) / 10).tolist())
            tasks.append(jaxalb.Task(f"{position}.{index + 1}", rounded, (), **fields))
    table = jaxalb.Tasks(tuple(tasks), tuple(names))
    line = jaxalb.StraightLine(table, CYCLE_TIME, mix=dict(zip(names, mix.tolist(), strict=True)))
    return jaxalb.solve(line, generations=1, islands=1)


def generated_orders(plan, pieces, seed):
    """Orders that are drawn one by one from the line's mix and take rates."""
    random, line = np.random.default_rng([seed, 1]), plan.problem["lines"][0]
    rates = {task["option"]: task["take_rate"] for task in line["tasks"] if "option" in task}
    return [
        {
            "order": f"A{number + 1}",
            "model": str(random.choice(line["models"], p=line["mix"])),
            "options": [option for option, rate in rates.items() if random.random() < rate],
        }
        for number in range(pieces)
    ]
