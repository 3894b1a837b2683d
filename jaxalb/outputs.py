"""A result as a report, a plan, work sheets or a picture. `solution` picks a plan of a front."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole
from jaxalb.io.results.files import write_sheets
from jaxalb.io.tables.files import FilePath, write_atomically
from jaxalb.io.tables.messages import note
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.checker import check_solution
from jaxalb.report.comparison.charts import painters as comparison_painters
from jaxalb.report.lines.plan import without_rounding_noise
from jaxalb.run.comparison import Comparison
from jaxalb.run.comparisons import Comparisons
from jaxalb.run.result import Result, checked_result
from jaxalb.run.sweep_outcome import Sweep
from jaxalb.simulation.outcome import Simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Beside the tasks, these sheets are needed to read a line back.
_INPUT_SHEETS = ("Stations", "Setups", "Changeovers", "Mix of models")


def figures(result: Result | Comparison | Comparisons, solution: int = 0) -> dict[str, "Figure"]:
    """The report's matplotlib figures by name, the main one first."""
    from jaxalb.report import figure_set

    if isinstance(result, Comparison | Comparisons):
        return {name: paint() for name, paint in comparison_painters(result).items()}
    return figure_set.figures(*_chosen(result, solution))


def write_report(
    result: Result | Sweep | Simulation | Comparison | Comparisons,
    path: FilePath,
    solution: int = 0,
) -> None:
    """Write one HTML page that works offline and opens on the given plan."""
    from jaxalb.report.page import comparison_html, report_html, simulation_html, sweep_html

    _suffix(path, "html", "htm")
    if isinstance(result, Sweep):
        page = sweep_html(result)
    elif isinstance(result, Comparison | Comparisons):
        page = comparison_html(result)
    elif isinstance(result, Simulation):
        page = simulation_html(result)
    else:
        page = report_html(*_chosen(result, solution))
    write_atomically(path, page.encode())


def write_plan(result: Result | Sweep, path: FilePath, solution: int = 0) -> None:
    """Write the plan as .xlsx, or its first sheet as .csv."""
    if isinstance(result, Sweep):
        from jaxalb.report.sweep.table import sweep_sheets

        return write_sheets(sweep_sheets(result), path)
    result, index = _chosen(result, solution)
    if result.problem["kind"] in KINDS:
        from jaxalb.report.lines.sheets import line_sheets

        sheets = line_sheets(result, index)
        if Path(path).suffix.lower() == ".xlsx":
            return _write_workbook(result, index, sheets, path)
        write_sheets(sheets, path)
        left_out = [name for name in _INPUT_SHEETS if name in sheets]
        if left_out:
            cause = (
                f"a CSV file holds the tasks alone; .xlsx also has the sheets {', '.join(left_out)}"
            )
            note(str(path), cause)
    elif result.problem["kind"] == "sequencing":
        from jaxalb.report.sequences.table import sequence_sheets

        write_sheets(sequence_sheets(result, index), path)
    elif result.problem["kind"] == "custom":
        raise InputError("a custom problem has strings and no plan: use write_result")
    else:
        from jaxalb.report.layouts.guard import refuse_wrong_layout
        from jaxalb.report.layouts.table import layout_sheets

        refuse_wrong_layout(result, index)
        write_sheets(layout_sheets(replace(result, solutions=[result.solutions[index]])), path)


def _write_workbook(result: Result, index: int, sheets: dict[str, Any], path: FilePath) -> None:
    """Write a line's workbook: these sheets, and after them its load chart and its work sheets."""
    from jaxalb.io.tables.workbook import workbook_bytes
    from jaxalb.report.lines.load_sheet import LoadSheet
    from jaxalb.report.lines.stations import plan_of
    from jaxalb.report.lines.work_cells import WorkCells
    from jaxalb.report.lines.work_sheets import work_sheets

    solution = result.solutions[index]
    plan = plan_of(result, solution)
    drawn: dict[str, LoadSheet | WorkCells] = {}
    if plan.workstations:
        chart = LoadSheet(plan)
        drawn[chart.name] = chart
    if check_solution(result.problem, solution, result.version):
        note(str(path), "the plan is not valid, so the workbook has no work sheets")
    elif pages := work_sheets(result, index):
        drawn["Work sheets"] = WorkCells(pages, result.problem.get("unit", ""))
    sheets = sheets | {name: sheet.rows for name, sheet in drawn.items()}
    finishes = {name: sheet.finish for name, sheet in drawn.items()}
    write_atomically(path, workbook_bytes(sheets, finishes))


def write_work_sheets(result: Result, path: FilePath, solution: int = 0) -> None:
    """Write a line's work sheets as one HTML file that prints a page for each operator.

    Examples:
        >>> result = jaxalb.solve(jaxalb.StraightLine(jaxalb.example_tasks("eleven")))
        >>> jaxalb.write_work_sheets(result, "sheets.html")
    """
    from jaxalb.report.page import work_sheets_html

    _suffix(path, "html", "htm")
    result, index = _chosen(result, solution)
    if result.problem["kind"] not in KINDS:
        raise InputError("work sheets are of a line's plan, and this result holds none")
    if faults := check_solution(result.problem, result.solutions[index], result.version):
        raise InputError(f"the plan is not valid, so it has no work sheets: {faults[0]}")
    write_atomically(path, work_sheets_html(result, index).encode())


def write_picture(
    result: Result | Sweep | Comparison | Comparisons, path: FilePath, solution: int = 0
) -> None:
    """Write the main figure as .svg or .png: loads, Gantt chart, floor plan or comparison.

    A floor can also be written as .dxf, for CAD.
    """
    if Path(path).suffix.lower() == ".dxf" and isinstance(result, Result):
        from jaxalb.report.layouts.dxf import dxf_bytes
        from jaxalb.report.layouts.guard import refuse_wrong_layout

        result, index = _chosen(result, solution)
        if result.problem["kind"] == "plant":
            refuse_wrong_layout(result, index)
        return write_atomically(path, dxf_bytes(result.problem, result.solutions[index]))
    from jaxalb.report.drawing import figure_bytes
    from jaxalb.report.figure_set import main_figure

    kind = _suffix(path, "svg", "png")
    if isinstance(result, Sweep):
        from jaxalb.report.sweep.chart import sweep_chart

        figure = sweep_chart(result)
    elif isinstance(result, Comparison | Comparisons):
        figure = next(iter(comparison_painters(result).values()))()
    else:
        figure = main_figure(*_chosen(result, solution))
    write_atomically(path, figure_bytes(figure, kind))


def _chosen(result: Any, solution: int) -> tuple[Result, int]:
    """The result as it is shown, and the checked index of one of its plans."""
    if not checked_result(result).solutions:
        raise InputError("the result holds no solution")
    return without_rounding_noise(result), whole("solution", solution, 0, len(result.solutions) - 1)


def _suffix(path: FilePath, *allowed: str) -> str:
    """The path's suffix without its dot. Raises `InputError` if it is not among those allowed."""
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in allowed:
        raise InputError(f"{path}: the name must end in .{' or .'.join(allowed)}")
    return suffix
