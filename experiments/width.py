"""Whether `auto` turns width into quality: three generations at 1, 16 and 256 times a population.

Each value is the first objective over the best known, less one. It writes width.png.
"""

import statistics
import time

import jaxalb
from experiments import real_cases
from experiments.bench import Table, arguments, references
from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware
from jaxalb.report import drawing

FACTORS = (1, 16, 256)


def cases(data):
    """The set, a name, the problem, its best known value, and the smallest population."""
    for row in [
        x for x in references(data / "otto") if "n1000_" in x["file"] and x["proved"] == "0"
    ][::2]:
        line = jaxalb.StraightLine(
            jaxalb.read_tasks(data / "otto" / row["file"]), minimize=["workstations"]
        )
        yield "Otto, open cases", row["file"], line, int(row["best_seen"]), 8
    large = [x for x in references(data / "alwabp") if x["file"].startswith(("tonge", "wee"))]
    for row in large[5::47]:
        tasks, staff = real_cases.alwabp(data / "alwabp" / row["file"])
        yield (
            "ALWABP, large",
            row["file"],
            jaxalb.StraightLine(tasks, staff=staff),
            int(row["best_known"]),
            32,
        )
    for row in references(data / "qaplib"):
        if row["file"].startswith(("sko64", "sko100a", "tai50a", "wil50")):
            sites = jaxalb.read_layout(data / "qaplib" / row["file"])
            yield "QAPLIB, large", row["file"], sites, float(row["best_known"]), 2
    (row,) = (x for x in references(data / "plants") if x["file"] == "m50p25.json")
    plant = jaxalb.read_layout(data / "plants" / row["file"])
    yield "m50p25", row["file"], plant, float(row["robust_aisle_cost"]), 8


def plot(means, path):
    with drawing.style():
        figure = drawing.Figure(figsize=(drawing.WIDTH, 2.6), layout="constrained")
        for axes, (name, gaps) in zip(
            figure.subplots(1, len(means), squeeze=False)[0], means.items(), strict=True
        ):
            bars = axes.bar(
                [f"{x}×" for x in FACTORS], [100 * x for x in gaps], color=drawing.ACCENT
            )
            axes.bar_label(bars, fmt="%.2f")
            axes.margins(y=0.15)
            axes.set(title=name, xlabel="width")
        figure.axes[0].set_ylabel("% above the best known")
        figure.savefig(path, dpi=100)


def main(options):
    set_up(Hardware())
    table, means = Table(options.out, "width"), {}
    for group, name, problem, best, population in cases(options.data):
        if options.only in group + name:
            began, gaps = time.perf_counter(), {}
            for factor in FACTORS:
                result = jaxalb.solve(
                    problem, generations=3, islands=2, population=population * factor
                )
                gaps[f"x{factor}"] = result.front[0, 0] / best - 1
            table.add(set=group, case=name, **gaps, seconds=round(time.perf_counter() - began))
    for group in dict.fromkeys(table.column("set")):
        rows = [row for row in table.rows if row["set"] == group]
        means[group] = [statistics.mean(row[f"x{x}"] for row in rows) for x in FACTORS]
        print(group, *(f"{x:.2%}" for x in means[group]))
    plot(means, options.out / "width.png")


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--only", default="", help="sets or cases whose name holds this")
    main(parser.parse_args())
