"""A simulation in words and tables."""

from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.text import Text

from jaxalb.lines.instance.tasks import UNIT_SECONDS
from jaxalb.report import tables
from jaxalb.report.wording import number, objective_name, printable
from jaxalb.simulation.outcome import Record, Simulation

Rows = tuple[list[str], list[list[str]]]  # headers, and cells


def noun(found: Simulation) -> str:
    """What this line's places are called."""
    return "station" if found.shared_pieces or "station" in found.workstations[0] else "workstation"


def label(station: Record) -> str:
    return printable(station.get("station", str(station["position"])))


def rate_unit(found: Simulation) -> tuple[float, str]:
    """The factor that turns a rate into pieces an hour where times have a unit, and its name."""
    if seconds := UNIT_SECONDS.get(found.unit):
        return 3600 / float(seconds), "an hour"
    return 1, "a unit of time"


def _rate(found: Simulation, rate: float) -> str:
    """A rate as text, to four significant digits."""
    factor, _ = rate_unit(found)
    rounded = float(f"{rate * factor:.4g}")
    return f"{rounded:,.10g}"


def key_figures(found: Simulation) -> list[tuple[str, str, str]]:
    """The name, the value and a remark of each key figure."""
    low, high = (_rate(found, x) for x in found.throughput_interval)
    per, share = rate_unit(found)[1], found.throughput / found.planned_rate
    busiest = max(station["busy"] for station in found.workstations)
    slowest = next(x for x in found.workstations if x["position"] == found.bottleneck)
    spread = f"95% interval {low} to {high}" if found.varies else "nothing varies"
    time_in_line = float(f"{found.time_in_line:.4g}")
    return [
        ("throughput", _rate(found, found.throughput), f"pieces {per}; {spread}"),
        ("planned rate", _rate(found, found.planned_rate), f"the line makes {share:.1%} of it"),
        ("time in the line", f"{number(time_in_line)} {found.unit}".strip(), ""),
        ("work in progress", f"{found.work_in_progress:.1f}", "pieces"),
        ("bottleneck", f"{noun(found)} {label(slowest)}", f"busy {busiest:.1%}"),
    ]


def workstation_rows(found: Simulation) -> Rows:
    people = "Operators" if found.shared_pieces else "Workers"
    headers = [noun(found).capitalize(), people, "Busy", "Blocked", "Starved", "Buffers after"]
    return headers, [
        [label(x), str(x["workers"])]
        + [f"{x[name]:.1%}" for name in ("busy", "blocked", "starved")]
        + [str(room)]
        for x, room in zip(found.workstations, [*found.buffers, ""], strict=True)
    ]


def ranking_rows(found: Simulation) -> Rows:
    """The table of a front's plans by their simulated throughput."""
    ranking = found.ranking or []
    names = [objective_name(name) for row in ranking[:1] for name in row["objectives"]]
    return ["Plan", "Throughput", "95% interval", *names], [
        [str(row["solution"]), _rate(found, row["throughput"])]
        + [" to ".join(_rate(found, x) for x in row["throughput_interval"])]
        + [number(value) for value in row["objectives"].values()]
        for row in ranking
    ]


def remarks(found: Simulation) -> Iterator[str]:
    """Sentences on how the simulation was run."""
    if search := found.buffer_search:
        yield (
            f"The best of {search['placings']:,} placings is --buffers "
            f"{','.join(map(str, found.buffers))}, scored again on fresh random numbers. "
            f"Spread evenly, the buffers give {_rate(found, search['even_throughput'])}."
        )
    run = found.run
    if found.shared_pieces:
        yield "A station is busy from a piece's arrival until all its tasks there have ended."
    if "sequence" in run:
        yield f"The sequence of {run['sequence']:,} pieces is launched again and again."
    yield (
        f"Plan {run['solution']}: {run['replications']:,} x {run['units']:,} pieces, "
        f"each run after a warm-up of {run['warm_up']:,}; seed {run['seed']}."
    )


def simulation_table(found: Simulation) -> RenderableType:
    shown = [workstation_rows(found)]
    if found.ranking:
        shown.append(ranking_rows(found))
    return Group(
        *(tables.table([f">{header}" for header in headers], rows) for headers, rows in shown),
        *(
            Text.assemble(f"{name}: ", (value, "bold"), f" ({remark})" if remark else "")
            for name, value, remark in key_figures(found)
        ),
        *map(Text, remarks(found)),
    )
