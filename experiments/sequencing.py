"""The launch sequence: CSPLib's cars, generated days beside CP-SAT, the cab, and a long day.

python -m experiments.sequencing DATA cars days cab large
"""

import resource
import time
from importlib.resources import files

import jaxalb
from experiments.bench import Table, arguments, references, run_parts
from experiments.generated_days import generated_orders, generated_plan
from jaxalb.core.cores import usable_cores

# Pieces, workstations, models and options.
DAYS = [
    (50, 6, 3, 0),
    (50, 15, 4, 4),
    (80, 10, 5, 2),
    (100, 20, 6, 0),
    (120, 12, 4, 5),
    (150, 25, 4, 3),
    (200, 10, 8, 2),
    (300, 20, 4, 4),
    (400, 15, 6, 0),
    (500, 30, 4, 6),
]
CAB_MIX = {"Day": 20, "Sleeper": 41, "Highroof": 30, "Crew": 10}


def solved(problem, **limits):
    result = jaxalb.solve(problem, **limits)
    assert jaxalb.check(result) == []
    return result


def overloads(result):
    return {
        "overload": result.best["objectives"]["overload"],
        "bound": result.notes["bounds"]["overload"],
        "level": result.notes["level"]["objectives"]["overload"],
        "as_given": result.notes["as_given"]["objectives"]["overload"],
        "seconds": result.run["seconds"],
    }


def cars(options):
    table, folder = Table(options.out, "sequencing_cars"), options.data / "carseq"
    for row in references(folder):
        known = int(row["best_known"])
        problem = jaxalb.Sequencing(folder / row["file"])
        result = solved(problem, seconds=options.seconds, target=known)
        spacing = result.best["objectives"]["spacing"]
        table.add(file=row["file"], known=known, spacing=spacing, seconds=result.run["seconds"])
    reached, seconds = sum(x["spacing"] <= x["known"] for x in table.rows), table.column("seconds")
    print(f"best known on {reached} of {len(seconds)}: ", end="")
    print(f"{sum(seconds):.1f} s in all, {max(seconds):.1f} s at most")


def days(options):
    from experiments.sequence_peer import cp_sat_string

    table = Table(options.out, "sequencing_days")
    for seed, (pieces, workstations, models, choices) in enumerate(DAYS):
        plan = generated_plan(workstations, seed, models, choices)
        problem = jaxalb.Sequencing(plan, generated_orders(plan, pieces, seed))
        result = solved(problem, seconds=options.seconds)
        level = result.notes["level"]["string"]
        string, is_proved = cp_sat_string(result.problem, level, options.seconds, usable_cores())
        peer = jaxalb.to_result(problem, [string or level]).best["objectives"]["overload"]
        figures = overloads(result) | {"cp_sat": peer, "cp_sat_proved": is_proved}
        table.add(pieces=pieces, workstations=workstations, **figures)
    worse = sum(row["overload"] > row["cp_sat"] + 1e-6 for row in table.rows)
    better = sum(row["overload"] < row["cp_sat"] - 1e-6 for row in table.rows)
    print(f"beside CP-SAT: better on {better}, worse on {worse}, of {len(DAYS)}")


def cab(options):
    path = str(files("jaxalb") / "examples" / "cab.xlsx")
    tasks = jaxalb.read_tasks(path)
    line = jaxalb.MultiMannedLine(
        tasks, 267, mix=CAB_MIX, station_list=path, setups=path, changeover={"tool": 3}
    )
    plan, table = solved(line, seconds=options.seconds), Table(options.out, "sequencing_cab")
    result = solved(jaxalb.Sequencing(plan, path), seconds=options.seconds)
    helped = len({call["launch"] for call in result.best["helpers"]})
    table.add(operators=len(plan.best["workstations"]), pieces_helped=helped, **overloads(result))


def large(options):
    """Run it alone for its memory, which is the whole process's."""
    plan = generated_plan(100, 0, models=8, options=14)
    orders = generated_orders(plan, 5000, 0)
    began = time.perf_counter()
    result = solved(jaxalb.Sequencing(plan, orders))
    Table(options.out, "sequencing_large").add(
        **overloads(result),
        seconds_in_all=time.perf_counter() - began,
        mebibytes=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


if __name__ == "__main__":
    parts = {"large": large, "cars": cars, "cab": cab, "days": days}
    parser = arguments(__doc__, parts)
    parser.add_argument("--seconds", type=float, default=10, help="for each case")
    run_parts(parser, parts)
