"""`jaxalb check`."""

from typing import Annotated

from typer import Argument, Exit

from jaxalb.cli.terminal import printable


def check(file: Annotated[str, Argument(metavar="RESULT.json")]) -> None:
    """Check every plan of a result file against its problem."""
    from jaxalb.io.results.files import read_result
    from jaxalb.run import checking

    result = read_result(file)
    faults = checking.check(result)
    for fault in faults:
        print(printable(f"{file}: {fault}"))
    if faults:
        raise Exit(1)
    count = len(result.solutions)
    print(printable(f"{file}: {count} valid {'plan' if count == 1 else 'plans'}"))
