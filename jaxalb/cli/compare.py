"""`jaxalb compare`."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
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
from jaxalb.core.errors import InputError, warn_of_no_effect

if TYPE_CHECKING:
    from jaxalb.core.problem import Problem
    from jaxalb.run.comparison import Comparison
    from jaxalb.run.comparisons import Comparisons

_SHARED = ("files", "example", "minimize", "sheet", "columns")


def _given(options: Any) -> list[str]:
    """The names of the flags that were given, apart from those that lines and layouts share."""
    names = [field.name for field in fields(options) if field.name not in _SHARED]
    return [
        name
        for name in names
        if getattr(options, name) is not None and getattr(options, name) is not False
    ]


def _family(line: LineFlags, plant: LayoutOptions) -> LineFlags | LayoutOptions:
    """The line's options or the layout's: by the flags, or else by the example or the file."""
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


def _problems(line: LineFlags, plant: LayoutOptions) -> tuple[dict[str, "Problem"], list[str]]:
    """The problems by label, and the files that they were read from.

    Each file or example is a problem, or each pair of files on a kind of two lines.
    """
    from jaxalb.cli import line_problem
    from jaxalb.lines.instance.kinds import KINDS
    from jaxalb.run.comparisons import naming

    files = line.files or []
    examples = [x.strip() for x in (line.example or "").split(",")]
    count = KINDS[line.line].lines if line.line in KINDS else 1
    sources: list[tuple[str, dict[str, Any]]] = [("", {})]
    if len(examples) > 1:
        sources = [(name, {"example": name}) for name in examples]
    elif len(files) > count and not line.example:
        if len(files) % count:
            raise InputError(f"--line {line.line} takes its files in pairs, not {len(files)}")
        groups = [files[first : first + count] for first in range(0, len(files), count)]
        stems = ["+".join(Path(file).stem for file in group) for group in groups]
        labels = stems if len(set(stems)) == len(stems) else ["+".join(x) for x in groups]
        sources = [(label, {"files": group}) for label, group in zip(labels, groups, strict=True)]
    problems: dict[str, Problem] = {}
    inputs: list[str] = []
    for label, source in sources:
        if label in problems:
            raise InputError(f"{label} is named twice, and would count twice in the ranks")
        with naming(label):
            options = _family(replace(line, **source), replace(plant, **source))
            if isinstance(options, LineFlags):
                problems[label] = line_problem.problem(options)
                inputs += line_problem.inputs(options)
            else:
                problems[label] = options.problem()
                inputs += options.inputs()
    return problems, inputs


def _algorithms(names: list[str]) -> dict[str, str]:
    """The algorithms' names by label. An entry is a name, or LABEL=NAME."""
    kinds = {entry.partition("=")[0]: entry.rpartition("=")[2] for entry in names}
    if len(kinds) < len(names) or "" in kinds:
        raise InputError("--algorithms: each needs a label of its own, as in low=bbo,high=bbo")
    return kinds


def _settings(entries: list[str] | None, labels: Collection[str]) -> dict[str, Any]:
    """The settings by label. A bare `steps` is for every algorithm with local search."""
    settings: dict[str, Any] = {}
    for key, value in read_settings(entries).items():
        label, _, setting = key.rpartition(".")
        if key == "steps" and key not in labels:
            settings[key] = value
        elif label in labels and setting:
            settings.setdefault(label, {})[setting] = value
        else:
            raise InputError(
                f"--set {key}: expected ALGORITHM.NAME=VALUE for one of {', '.join(labels)}"
            )
    return settings


def _reference_point(texts: list[str] | None, labels: Collection[str]) -> Any:
    """The value for `compare`: None, one point for all the problems, or one for each by label."""
    points = []
    for text in texts or ():
        try:
            points.append([float(part) for part in text.split(",")])
        except ValueError:
            cause = f"expected numbers, as in 12,0.5, not {text!r}"
            raise InputError(f"--reference-point: {cause}") from None
    if len(points) < 2:
        return points[0] if points else None
    if len(points) != len(labels):
        raise InputError(
            f"--reference-point is given {len(points)} times for {len(labels)} problem(s): "
            "give it once, or once for each"
        )
    return dict(zip(labels, points, strict=True))


@dataclass(frozen=True)
class ComparisonOutputs:
    csv: Annotated[str | None, flag("Write a row for each run.", "PATH.csv")] = None
    history: Annotated[str | None, flag("Write every generation of each run.", "PATH.csv")] = None
    plot: Annotated[
        str | None, flag("Draw convergence and fronts, or the ranks.", "PATH.svg|png")
    ] = None
    report: Annotated[str | None, flag("Write a page with all tables and charts.", "PATH.html")] = (
        None
    )
    json: Annotated[
        str | None, flag("Write fronts and strings; - for standard output.", "PATH")
    ] = None

    def refuse_bad(self, inputs: list[str]) -> None:
        """Raise `InputError` if a file has the wrong suffix, cannot be written, or is an input."""
        from jaxalb.io.tables.files import refuse_unwritable

        refuse_suffix("--csv", self.csv, ".csv")
        refuse_suffix("--history", self.history, ".csv")
        refuse_suffix("--plot", self.plot, ".svg", ".png")
        refuse_suffix("--report", self.report, ".html", ".htm")
        document = None if self.json == "-" else self.json
        refuse_unwritable([self.csv, self.history, self.plot, self.report, document], inputs)


def _deliver(found: "Comparison | Comparisons", outputs: ComparisonOutputs) -> None:
    """Print the comparison, and write the files that were asked for."""
    from jaxalb.io.results.files import write_sheets
    from jaxalb.io.tables.files import write_atomically
    from jaxalb.outputs import write_picture, write_report
    from jaxalb.report.comparison import files, tables

    if outputs.json == "-":
        sys.stdout.write(files.comparison_json(found))
    else:
        for summary in tables.summaries(found):
            plain_console().print(tables.terminal_table(summary))
        if outputs.json:
            write_atomically(outputs.json, files.comparison_json(found).encode())
    for path, rows in ((outputs.csv, files.run_rows), (outputs.history, files.history_rows)):
        if path:
            write_sheets({"runs": rows(found)}, path)
    if outputs.plot:
        write_picture(found, outputs.plot)
    if outputs.report:
        write_report(found, outputs.report)


@with_option_groups
def compare(
    line: LineFlags,
    plant: LayoutOptions,
    hardware: Hardware,
    outputs: ComparisonOutputs,
    algorithms: Annotated[
        list[str] | None,
        flag(
            "Default: bbo,nsga2,moead,dpso,ga. Also auto, or memetic_bbo.",
            "[LABEL=]NAME,...",
            "--algorithms",
            "--algorithm",
        ),
    ] = None,
    local_search: Annotated[
        bool, flag("Improve every general algorithm's children.", None, "--local-search")
    ] = False,
    seeds: Annotated[int, flag("Runs of each algorithm (default 10).", "N")] = 10,
    seed: Annotated[int, flag("The first seed (default 0).", "K")] = 0,
    population: Annotated[int | None, flag("Strings in a generation (default 128).", "N")] = None,
    population_size: Annotated[int | None, synonym("--population-size")] = None,
    generations: Annotated[int | None, flag("Generations of a run (default 200).", "G")] = None,
    seconds: Annotated[float | None, flag("Time of each run, without compiling.", "S")] = None,
    settings: Annotated[
        list[str] | None, flag("A setting; repeatable.", "ALGORITHM.NAME=VALUE", "--set")
    ] = None,
    reference_point: Annotated[
        list[str] | None, flag("Of the hypervolume; once, or once for each problem.", "A,B,...")
    ] = None,
) -> None:
    """Run several algorithms over several seeds, on one or more lines or layouts."""
    import jax

    from jaxalb.cli.hardware import set_up, warn_of_idle_devices
    from jaxalb.run import compare as comparing

    problems, inputs = _problems(line, plant)
    names = [n.strip() for text in algorithms or () for n in text.split(",")]
    chosen = _algorithms(names or list(comparing.DEFAULT_ALGORITHMS))
    own = _settings(settings, chosen)
    point = _reference_point(reference_point, problems)
    outputs.refuse_bad(inputs)
    set_up(hardware)
    runs = len(problems) * len(chosen) * seeds
    length = f": {runs} runs, one after another, of up to {seconds:g} s" if seconds else ""
    say(f"running {', '.join(chosen)}{length}")
    found = comparing.compare(
        problems.get("", problems),
        chosen,
        seeds=seeds,
        population=population,
        population_size=population_size,
        generations=generations,
        seconds=seconds,
        seed=seed,
        settings=own,
        local_search=local_search,
        reference_point=point,
    )
    if jax.process_index():
        return
    if seconds is None:
        warn_of_idle_devices(hardware, seeds, "--seeds")
    elif (hardware.devices or 1) > 1:
        warn_of_no_effect("--devices", "beyond 1 with --seconds: each run has one, in turn")
    _deliver(found, outputs)
