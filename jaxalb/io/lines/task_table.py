"""A grid of cells as a task table, with every faulty row reported at once."""

from collections.abc import Sequence
from contextlib import suppress

from jaxalb.core.errors import InputError
from jaxalb.io.lines import sheet_cells
from jaxalb.io.lines.arc_blocks import split_off_arcs
from jaxalb.io.lines.choosing import choose_columns
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.far_times import warn_of_far_times
from jaxalb.io.lines.groups import find_groups, through_groups, warn_of_idle_arcs
from jaxalb.io.lines.headers import LIKELY, Header
from jaxalb.io.lines.no_table import no_task_table, notice_staff_file, refuse_rows_for_one_task
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.places import Places
from jaxalb.io.lines.rule_cells import parse_labels, parse_side
from jaxalb.io.lines.settling import Marked, Settling, Written
from jaxalb.io.lines.stand_ins import sound_tasks
from jaxalb.io.lines.station_cells import StationCells, other_labels
from jaxalb.io.lines.table_arcs import TableArcs
from jaxalb.io.lines.table_parts import find_header, is_caption, split_grid, stated_cycle_time
from jaxalb.io.lines.task_ids import is_code, is_formula, is_spreadsheet_error, plain_ids
from jaxalb.io.lines.task_rows import has_time, likely_tasks, task_rows
from jaxalb.io.lines.telling import seen, tell_columns
from jaxalb.io.lines.times import Times
from jaxalb.io.lines.units import convert, unit_name, warn_if_absurd
from jaxalb.io.lines.values import named_values, other_values
from jaxalb.io.tables.cells import is_time, shorten, time_with_unit
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.offers import Doubt, UndecidedError
from jaxalb.io.tables.workbook import warn_of_hidden
from jaxalb.lines.instance.tasks import Fault, Task, Tasks, find_faults

# A guessed reading is given up if more rows than these are faulty, or are no tasks.
_MOST_FAULTY = 1 / 3  # as a share of the tasks
_MOST_NOTES = 2  # for each task
_NO_READING = "no header is known and the cells fit no reading"


def grid_columns(grid: Grid, options: Options) -> tuple[int, list[Row], Columns]:
    """The index of the header, the rows below it, and the role of each column."""
    _, index = find_header(grid.rows, options.wishes)
    headers, body = split_grid(grid, index)
    number = max(index + grid.first_row, 1)
    if not options.wishes and not options.models:
        notice_staff_file(grid.source, headers, likely_tasks(body))
    try:
        return index, body, choose_columns(headers, [r.cells for r in likely_tasks(body)], options)
    except UndecidedError as question:
        if question.first_rows:  # no reading fits, perhaps for want of the formulas' values
            sheet_cells.refuse_uncalculated(grid, body, range(len(headers)))
        question.cause = f"{grid.source}, row {number}: {question.cause}"
        if question.first_rows and not any(_is_known(header) for header in headers):
            question.otherwise = no_task_table(grid.source, _NO_READING)
        raise
    except InputError as error:
        raise InputError(f"{grid.source}, row {number}: {error}") from None


def _is_known(header: Header) -> bool:
    """Whether the header names the ids, the links or some time."""
    return header.id_rank >= LIKELY or bool(header.link) or header.is_about_time


def grid_tasks(
    grid: Grid, options: Options, other_sheets: Sequence[Grid] = ()
) -> tuple[Tasks, list[Doubt]]:
    """The tasks, and what is doubtful in the choice of their columns."""
    shown = seen(grid)
    grid, blocks = split_off_arcs(grid, options.wishes)
    index, body, columns = grid_columns(grid, options)
    shown.columns = columns
    sheet_cells.fill_merged(grid, body, columns)
    body = sheet_cells.join_merged_rows(grid, body, columns)
    sheet_cells.restore_zeros(grid, body, columns)
    arcs = TableArcs(grid, body, columns, options, other_sheets, blocks)
    shown.unused_sheets = [*arcs.unused_sheets(other_sheets), *options.unused_sheets]
    tell_columns(grid.source, columns, shown.unused_sheets)

    groups = {} if options.keep_rows else find_groups(grid, body, columns)
    rows, shown.left_out = task_rows(grid, body, columns, arcs.first_reading(), groups, options)
    used = [i for role, found in columns.roles.items() for i in found if role != "description"]
    sheet_cells.refuse_uncalculated(grid, rows, [*used, *columns.reserved])
    warn_of_hidden(grid, (row.number for row in rows), [*used, *columns.reserved])
    table = _Table(grid, columns, rows, options)
    if any(header.text for header in columns.headers):
        table.note_overflow(len(grid.rows[index]))
    numbers = {row.number for row in rows}
    linked = [row for row in body if row.number in numbers or row.number in groups]
    before = through_groups(arcs.predecessors(linked, table.faults), groups)
    tasks = table.tasks(before, arcs.use_ids)
    notes = [Row(number, cells) for number, cells in enumerate(grid.rows[:index], grid.first_row)]
    notes += [row for row in body if row.number not in numbers]
    if not any(header.text for header in columns.headers):
        _warn_of_caption(grid, index)
    cycle_time, had_unit = table.cycle_time([] if "cycle time" in options.wishes else notes)

    faults = table.faults + table.times.faults
    is_guess = "time" in columns.guessed or options.is_trial
    if tasks and (faults or is_guess or table.places.faults):
        faults += find_faults(tasks, columns.models)
    if faults and not options.has_list:  # so that all are mended at once
        faults = table.places.faults + faults
    _refuse_no_table(table, faults, notes, is_guess)
    if len({task.id for task in tasks}) < len(tasks):
        refuse_rows_for_one_task(grid.source, columns, rows)
    tasks = tuple(sound_tasks(shown, tasks, rows, faults))
    arcs.refuse_faults_elsewhere()
    unit, settling = unit_name(table.times.unit), table.settling(tasks, options)
    read = Tasks(tasks, columns.models, cycle_time, grid.source, unit, settle=settling)
    arcs.tell(rows, any(before.values()))
    warn_of_far_times(grid.source, columns, rows, tasks)
    warn_of_idle_arcs(grid.source, tasks)
    if cycle_time and had_unit:
        warn_if_absurd(read, cycle_time)
    return read, columns.doubts


def _warn_of_caption(grid: Grid, index: int) -> None:
    """In a table without a header, warn of a title such as `Table 3`, which may be a task."""
    for number, cells in enumerate(grid.rows[:index], grid.first_row):
        is_timed = any(map(is_time, cells)) and not stated_cycle_time(cells)
        if is_timed and is_caption(cells, grid.rows[index:]):
            warn(grid.source, "left out as a title; if it is a task, add a header", [number])


def _refuse_no_table(
    table: "_Table", faults: Sequence[Fault], notes: Sequence[Row], is_guess: bool
) -> None:
    """Refuse a file that is no task table with one message, and not with a fault a row."""
    source, rows, columns = table.grid.source, table.rows, table.columns
    if not rows:
        raise no_task_table(source, "there are no tasks in it")
    if len(rows) > 2 and not any(has_time(row, columns) for row in rows):
        cell = shorten(rows[0].cells[columns["time"][0]], 30)
        where = f"row {rows[0].number} has {cell!r}" if cell else "it is blank"
        raise no_task_table(source, f"{columns.names(columns['time'])} holds no time ({where})")
    has_header = any(header.id_rank >= LIKELY or header.link for header in columns.headers)
    if not is_guess or has_header:
        return
    if len({fault.row for fault in faults}) > max(1, _MOST_FAULTY * len(rows)):
        raise no_task_table(source, _NO_READING)
    filled = [row for row in notes if any(row.cells)]
    numbered = sum(is_time(next(filter(None, row.cells))) for row in filled)
    is_lone = len(rows) == 1 and filled
    if is_lone or len(filled) > _MOST_NOTES * len(rows) or numbered > max(1, len(rows) / 2):
        raise no_task_table(source, "no header is known and most of its rows are no tasks")


class _Table:
    """Turns the rows that are tasks into `Task`s, and collects their faults."""

    def __init__(self, grid: Grid, columns: Columns, rows: list[Row], options: Options) -> None:
        self.grid, self.columns, self.rows = grid, columns, rows
        self.value_columns, self.keep_rows = options.value_columns, options.keep_rows
        self.faults: list[Fault] = []
        self.times = Times(grid, columns, rows, options.time_unit)
        self.places = Places(grid, columns, rows, options)
        self.station_cells = StationCells(grid, columns, rows)

    def _column(self, role: str) -> list[str]:
        """The cells of the role's column; blanks if there is none."""
        found = self.columns[role]
        return [row.cells[found[0]] if found else "" for row in self.rows]

    def _fault(self, row: Row, column: int, cause: object) -> None:
        self.faults.append(Fault(row.number, f"in column {self.columns.name(column)}, {cause}"))

    def _ids_and_descriptions(self, arcs_use_ids: bool) -> tuple[list[str], list[str]]:
        """Each row's id and description. Without ids, or if names repeat, rows are numbered."""
        ids = plain_ids(self._column("task"))
        descriptions = [" ".join(cell.split()) for cell in self._column("description")]
        numbers = [str(n + 1) for n in range(len(ids))]
        if not self.columns["task"]:
            note(self.grid.source, "no column holds ids, so the tasks are numbered from 1")
            return numbers, descriptions
        if self.keep_rows:  # a total seldom has an id
            ids = [name or f"row {row.number}" for name, row in zip(ids, self.rows, strict=True)]
        first = {name: row.number for name, row in reversed([*zip(ids, self.rows, strict=True)])}
        repeats = {r.number: n for n, r in zip(ids, self.rows, strict=True) if first[n] != r.number}
        if repeats and all(ids) and not arcs_use_ids and not any(map(is_code, repeats.values())):
            message = f"the name {next(iter(repeats.values()))!r} is repeated"
            warn(self.grid.source, f"{message}, so the tasks are numbered from 1", repeats)
            pairs = zip(ids, descriptions, strict=True)
            return numbers, [": ".join(filter(None, pair)) for pair in pairs]
        for row, name in zip(self.rows, ids, strict=True):
            if is_spreadsheet_error(name):
                self._fault(row, self.columns["task"][0], f"{name} is an error, not an id")
            elif is_formula(name) and self.grid.separator:
                cause = "was never calculated; open the file in a spreadsheet program and save it"
                self._fault(row, self.columns["task"][0], f"the formula {name} {cause}")
        return ids, descriptions

    def tasks(self, before: dict[int, list[int]], arcs_use_ids: bool) -> tuple[Task, ...]:
        """A task for each row. `before` gives the rows that come before each row."""
        ids, descriptions = self._ids_and_descriptions(arcs_use_ids)
        id_of = {row.number: name for row, name in zip(self.rows, ids, strict=True)}
        sides, labels = self._column("side"), other_labels(self.columns, self.rows)
        together, apart = (parse_labels(self._column(role)) for role in ("together", "apart"))
        machines = self._machines(self.columns["machine"])
        values = other_values(self.grid, self.columns, self.rows, self.times.decimal)
        for name in self.value_columns:
            values[name], faults = named_values(
                self.grid, self.columns, self.rows, name, self.times.decimal
            )
            self.faults += faults
        fixed = self.places.fixed
        timings = [self.times.of(row) for row in self.rows]
        return tuple(
            Task(
                id=ids[i],
                times=timings[i][0],
                predecessors=tuple(id_of[number] for number in before[row.number]),
                description=descriptions[i],
                side=parse_side(sides[i]),
                together=together[i],
                apart=apart[i],
                fixed=fixed[i][0],
                barred=fixed[i][1],
                fixed_at=fixed[i][2],
                current=self.places.current[i],
                row=row.number,
                deviation=timings[i][1],
                values={header: column[i] for header, column in values.items()},
                machine=machines[i],
                labels=labels[i] | self.times.parts(row),
                **self.station_cells.fields[i],
            )
            for i, row in enumerate(self.rows)
        )

    def _machines(self, found: Sequence[int]) -> list[str]:
        """Each row's machine type from the first of these columns; blanks if there is none."""
        cells = [" ".join(row.cells[found[0]].split()) if found else "" for row in self.rows]
        return parse_labels(cells)

    def settling(self, tasks: Sequence[Task], options: Options) -> Settling:
        """What is left to do once the line is known."""
        columns, marked = self.columns, {}
        for role, i in columns.marked.items():
            filled = [row.cells[i] for row in self.rows if row.cells[i]]
            holds_words = len(filled) > 1 and all(cell[0].isalpha() for cell in filled)
            faults = self.station_cells.faults[role]
            holds_words = holds_words and role in ("operators", "take rate")
            marked[role] = Marked(
                columns.headers[i].text, faults, role in options.wishes, holds_words
            )
        machines = self._machines(columns.machine_with_list)
        cells = zip(
            tasks, self.places.current_cells, self.places.fixed_cells, machines, strict=True
        )
        headers = {role: columns.headers[x[0]].text for role, x in columns.roles.items() if x}
        return Settling(marked, {x[0].id: Written(*x) for x in cells}, headers, self.places.faults)

    def cycle_time(self, notes: list[Row]) -> tuple[float | None, bool]:
        """The cycle time in a column or in one of `notes`, and whether it had a unit.

        It is None unless all that are stated agree.
        """
        stated = [(row.number, *found) for row in notes if (found := stated_cycle_time(row.cells))]
        for i in self.columns["cycle time"]:
            unit = self.columns.headers[i].unit
            stated += [(row.number, row.cells[i], unit) for row in self.rows if row.cells[i]]
        values, had_unit = set(), False
        for number, cell, headed in stated:
            try:
                time, unit = time_with_unit(cell, self.times.decimal)
                if unit is None and headed:
                    time, unit = time * headed, headed
                if time <= 0:
                    raise InputError("must be above 0")
            except InputError as error:
                self.faults.append(Fault(max(number, 0), f"the cycle time {error}"))
                continue
            if unit in (None, 1.0) or self.times.unit:
                with suppress(InputError):  # days beside hours: a flag must give the cycle time
                    values.add(round(convert(time, unit, self.times.unit), 12) if unit else time)
                    had_unit = had_unit or bool(unit)
        if len(values) != 1:
            return None, False
        note(self.grid.source, f"the file states the cycle time {min(values):g}")
        return min(values), had_unit

    def note_overflow(self, width: int) -> None:
        """Add a fault for each row of a text file with more cells than the header's `width`.

        Such a row has a separator inside a cell, so its cells have moved.
        """
        if not self.grid.separator:
            return
        spare = [i for i in self.columns.unused() if i >= width]
        remarks = []
        for row in self.rows:
            extra = [row.cells[i] for i in spare if row.cells[i]]
            # Words beyond the header are a remark. A number or a name may have slipped there.
            if extra and all(" " in cell and not is_time(cell) for cell in extra):
                remarks.append(row.number)
            elif extra:
                advice = f"put a cell that holds {self.grid.separator!r} in quotation marks"
                self.faults.append(Fault(row.number, f"more cells than the header has; {advice}"))
        if remarks:
            warn(self.grid.source, "words beyond the last header are not used", remarks)
