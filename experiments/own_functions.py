"""Lines with a user's own functions, and plans back to strings.

search: a limit on a column and the variance are written as own functions. `auto` and NSGA-II
        solve that line, and `auto` solves the same line with the built-in limit and objective.
encode: `auto`'s plans of benchmark lines, and the first objective of their strings.
"""

import dataclasses

import numpy as np

import jaxalb
from experiments.bench import Table, arguments, run_parts

_LINES = "P29_47_BUXEY", "P70_251_TONGE", "P148_513_BARTHOL", "P297_1883_SCHOLL"
_NOISE_SHARE = 1.1  # of the mean on a workstation of the plain line, so that the limit binds
_CASES_A_SET = 8


def _variance(plan):
    staffed = np.arange(len(plan.load)) < plan.workstations
    return (staffed * (plan.load - plan.load.sum() / plan.workstations) ** 2).sum() / staffed.sum()


def _both_ways(tasks):
    """The line with a built-in limit on noise, and with functions of a user's own."""
    noise = np.random.default_rng(0).integers(1, 10, len(tasks)).astype(float)
    work = sum(task.times[0] for task in tasks.rows)
    most = max(9, int(_NOISE_SHARE * noise.sum() * tasks.cycle_time / work))
    rows = [
        dataclasses.replace(x, values={"noise": y}) for x, y in zip(tasks.rows, noise, strict=True)
    ]

    def too_loud(plan):
        return ((0 * plan.load).at[plan.workstation].add(noise) - most).clip(0).sum()

    own = {"objectives": {"spread": _variance}, "constraints": {"noise": too_loud}}
    return (
        jaxalb.StraightLine(dataclasses.replace(tasks, rows=rows), limit={"noise": most}),
        jaxalb.StraightLine(tasks, minimize=["workstations", "spread"], **own),
    )


def search(options):
    table = Table(options.out, "own_functions")
    for name in _LINES:
        built_in, own = _both_ways(jaxalb.read_tasks(options.data / "scholl" / f"{name}.alb"))
        row = {}
        runs = (
            ("built_in", built_in, "auto"),
            ("own_auto", own, "auto"),
            ("own_nsga2", own, "nsga2"),
        )
        for label, line, algorithm in runs:
            try:
                count, variance = jaxalb.solve(line, algorithm, seconds=options.seconds).front[0]
                row[label] = f"{count:g}/{variance:.4g}"
            except jaxalb.NoPlanError:
                row[label] = "none"
        table.add(line=name, **row)


def _some(folder, pattern):
    paths = sorted(folder.glob(pattern))
    return paths[:: -(-len(paths) // _CASES_A_SET)]


def encode(options):
    table = Table(options.out, "encode")
    sets = (
        ("scholl", "*.alb", jaxalb.ULine),
        ("salbp2", "P*", jaxalb.StraightLine),
        ("two_sided", "P*", jaxalb.TwoSidedLine),
    )
    for folder, pattern, kind in sets:
        for path in _some(options.data / folder, pattern):
            line = kind(jaxalb.read_tasks(path))
            result = jaxalb.solve(line, seconds=options.seconds / 10)
            again = jaxalb.to_result(line, [jaxalb.encode(line, result.best)])
            figures = {"plan": float(result.front[0, 0]), "string": float(again.front[0, 0])}
            table.add(file=path.name, objective=line.objective_names[0], **figures)


if __name__ == "__main__":
    parts = {"search": search, "encode": encode}
    parser = arguments(__doc__, parts)
    parser.add_argument("--seconds", type=float, default=10)
    run_parts(parser, parts)
