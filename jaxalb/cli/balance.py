"""`jaxalb balance`."""

from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import Hardware, Outputs, SearchOptions, with_option_groups


@with_option_groups
def balance(line: LineFlags, search: SearchOptions, outputs: Outputs, hardware: Hardware) -> None:
    """Assign tasks to workstations, and print the checked plan."""
    from jaxalb.cli.line_problem import inputs, problem
    from jaxalb.cli.searching import search_and_show
    from jaxalb.report.lines.table import line_table

    search_and_show(problem(line), inputs(line), line_table, search, outputs, hardware, line)
