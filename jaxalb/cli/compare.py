"""`jaxalb compare`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import (
    Hardware,
    flag,
    read_settings,
    refuse_suffix,
    synonym,
    with_option_groups,
)
from jaxalb.cli.terminal import plain_console, say
from jaxalb.core.errors import InputError

if TYPE_CHECKING:
    from jaxalb.core.algorithm import Algorithm

_SHARED = ("files", "example", "minimize", "sheet", "columns")


def _given(options: Any) -> list[str]:
    names = [field.name for field in dataclasses.fields(options) if field.name not in _SHARED]
    return [
        name
        for name in names
        if getattr(options, name) is not None and getattr(options, name) is not False
    ]


def _family(line: LineFlags, plant: LayoutOptions) -> LineFlags | LayoutOptions:
    """The options that apply: by the flags given, or else by the example or the file."""
    from jaxalb.cli.families import looks_like_a_floor
    from jaxalb.io.layouts import files as layout_files
    from jaxalb.io.tables.files import read_bytes, read_text
    from jaxalb.io.tables.workbook import is_workbook

    line_flags, plant_flags = _given(line), _given(plant)
    if line_flags and plant_flags:
        first, second = (f"--{names[0].replace('_', '-')}" for names in (line_flags, plant_flags))
        raise InputError(f"{first} is for lines and {second} for layouts")
    if line.files and (line.sheet or line.columns) and not (line_flags or plant_flags):
        return plant if looks_like_a_floor(Path(line.files[0])) else line
    if line_flags or plant_flags or not line.files:
        return plant if plant_flags or line.example in layout_files.EXAMPLES else line
    # Of the files that need no flag, only .alb is a line: a table lacks its cycle time.
    suffix = Path(line.files[0]).suffix.lower()
    if suffix in (".csv", ".tsv", ".alb", ".in2"):  # a chart needs a flag, such as --arrange
        return line
    text = "" if is_workbook(read_bytes(line.files[0])) else read_text(line.files[0])
    return line if text.lstrip().startswith("<") or '"tasks"' in text else plant


def _algorithms(
    names: list[str], population: int, settings: dict[str, Any]
) -> dict[str, "Algorithm"]:
    """The algorithms by label. An entry is a name, or LABEL=NAME."""
    from jaxalb.algorithms.table import ALGORITHMS
    from jaxalb.core.settings import choice, take_population

    kinds = {entry.partition("=")[0]: entry.rpartition("=")[2] for entry in names}
    if len(kinds) < len(names) or "" in kinds:
        raise InputError("--algorithms: each needs a label of its own, as in low=bbo,high=bbo")
    own: dict[str, dict[str, Any]] = {label: {} for label in kinds}
    for key, value in settings.items():
        name, _, setting = key.rpartition(".")
        if name not in own or not setting:
            raise InputError(
                f"--set {key}: expected ALGORITHM.NAME=VALUE for one of {', '.join(own)}"
            )
        own[name][setting] = value
    for each in own.values():  # an algorithm's own population takes the place of the flag's
        each["population"] = take_population(each) or population
    return {n: ALGORITHMS[choice("--algorithms", kinds[n], ALGORITHMS)](**own[n]) for n in own}


@with_option_groups
def compare(
    line: LineFlags,
    plant: LayoutOptions,
    hardware: Hardware,
    algorithms: Annotated[
        list[str] | None,
        flag(
            "Default: bbo,nsga2,moead,dpso,ga.", "[LABEL=]NAME,...", "--algorithms", "--algorithm"
        ),
    ] = None,
    seeds: Annotated[int, flag("Runs of each algorithm (default 10).", "N")] = 10,
    seed: Annotated[int, flag("The first seed (default 0).", "K")] = 0,
    population: Annotated[int | None, flag("Strings in a generation (default 128).", "N")] = None,
    population_size: Annotated[int | None, synonym("--population-size")] = None,
    generations: Annotated[int, flag("Generations of a run (default 200).", "G")] = 200,
    settings: Annotated[
        list[str] | None, flag("A setting; repeatable.", "ALGORITHM.NAME=VALUE", "--set")
    ] = None,
    csv: Annotated[str | None, flag("Write a row for each run.", "PATH.csv")] = None,
    history: Annotated[str | None, flag("Write every generation of each run.", "PATH.csv")] = None,
    plot: Annotated[str | None, flag("Draw convergence and fronts.", "PATH.svg|png")] = None,
) -> None:
    """Run several algorithms over several seeds, at equal evaluations. FILE may be a layout."""
    import jax

    from jaxalb.cli import line_problem
    from jaxalb.cli.hardware import set_up, warn_of_idle_devices
    from jaxalb.core.settings import one_population
    from jaxalb.io.results.files import write_sheets
    from jaxalb.io.tables.files import refuse_unwritable
    from jaxalb.outputs import write_picture
    from jaxalb.report import comparison as views
    from jaxalb.run import compare as comparing

    population = one_population(population, population_size) or comparing.DEFAULT_POPULATION
    options = _family(line, plant)
    if isinstance(options, LineFlags):
        problem, inputs = line_problem.problem(options), line_problem.inputs(options)
    else:
        problem, inputs = options.problem(), options.inputs()
    names = [n.strip() for text in algorithms or () for n in text.split(",")]
    chosen = _algorithms(
        names or list(comparing.DEFAULT_ALGORITHMS), population, read_settings(settings)
    )
    refuse_suffix("--csv", csv, ".csv")
    refuse_suffix("--history", history, ".csv")
    refuse_suffix("--plot", plot, ".svg", ".png")
    refuse_unwritable([csv, history, plot], inputs)
    set_up(hardware)
    say(f"running {', '.join(chosen)}")
    outcome = comparing.compare(
        problem, chosen, seeds=seeds, population=population, generations=generations, seed=seed
    )
    if jax.process_index():
        return
    warn_of_idle_devices(hardware, seeds, "--seeds")
    plain_console().print(views.comparison_table(outcome))
    for path, rows in ((csv, views.run_rows), (history, views.history_rows)):
        if path:
            write_sheets({"runs": rows(outcome)}, path)
    if plot:
        write_picture(outcome, plot)
