"""`jaxalb report`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from jaxalb.cli.options import flag, refuse_suffix
from jaxalb.cli.terminal import say
from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import whole

_OUTPUT_HELP = (
    "A report (.html), a plan (.xlsx, .csv) or a picture (.svg, .png, .dxf). May be repeated. "
    "[default: RESULT.html]"
)


def report(
    file: Annotated[str, Argument(metavar="RESULT.json")],
    outputs: Annotated[list[str] | None, flag(_OUTPUT_HELP, "PATH", "--output", "-o")] = None,
    pages: Annotated[list[str] | None, flag("The report.", "PATH.html", "--report")] = None,
    plans: Annotated[list[str] | None, flag("The plan.", "PATH.xlsx|csv", "--plan")] = None,
    pictures: Annotated[
        list[str] | None, flag("The main figure.", "PATH.svg|png", "--picture")
    ] = None,
    sheets: Annotated[
        list[str] | None, flag("A line's work sheets.", "PATH.html", "--sheets")
    ] = None,
    solution: Annotated[int, Option(metavar="N", help="Which plan of the front, from 1.")] = 1,
) -> None:
    """Check a result file, and write its report, plan, picture or work sheets again."""
    from jaxalb.io.results.files import read_result
    from jaxalb.io.tables.files import refuse_unwritable
    from jaxalb.outputs import write_picture, write_plan, write_report, write_work_sheets
    from jaxalb.run.checking import check

    writers: dict[str, Any] = dict.fromkeys((".html", ".htm"), write_report)
    writers |= dict.fromkeys((".xlsx", ".csv"), write_plan)
    writers |= dict.fromkeys((".svg", ".png", ".dxf"), write_picture)
    result = read_result(file)
    paths = [path for given in (outputs, pages, plans, pictures) for path in given or ()]
    if not (paths or sheets):
        paths = [str(Path(file).with_suffix(".html"))]
    for path in sheets or ():
        refuse_suffix("--sheets", path, ".html", ".htm")
    for path in paths:
        if Path(path).suffix.lower() not in writers:
            raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    for name, given, writer in (
        ("--report", pages, write_report),
        ("--plan", plans, write_plan),
        ("--picture", pictures, write_picture),
    ):
        for path in given or ():
            if writers[Path(path).suffix.lower()] is not writer:
                warn_of_no_effect(name, f"on {path}: the name's ending decides what is written")
    refuse_unwritable([*paths, *(sheets or ())], [file])
    # The function of a custom problem is not in the file, so there is nothing to check it with.
    faults = [] if result.problem["kind"] == "custom" else check(result)
    if faults:
        say("\n".join(f"{file}: {fault}" for fault in faults))
        raise Exit(1)
    index = whole("--solution", solution, 1, max(1, len(result.solutions))) - 1
    for path in sheets or ():
        write_work_sheets(result, path, index)
        say(f"wrote {path}")
    for path in paths:
        writers[Path(path).suffix.lower()](result, path, index)
        say(f"wrote {path}")
