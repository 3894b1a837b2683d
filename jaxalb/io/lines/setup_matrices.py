"""Set-up times from square matrices, in files of their own or on sheets Setups."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.lines.headers import Header
from jaxalb.io.lines.setup_columns import column_named, values_in
from jaxalb.io.lines.squares import Square, find_squares, label_key
from jaxalb.io.lines.task_ids import without_zero_decimals
from jaxalb.io.lines.units import in_tasks_unit
from jaxalb.io.tables.cells import column_decimal, shorten
from jaxalb.io.tables.files import FilePath
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.reading import read_grids
from jaxalb.io.tables.workbook import warn_of_hidden
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.tasks import Fault, Tasks, refuse

_TITLE = re.compile(r"(?i)\W*set[ _-]?ups?(?![a-z])")
_BACKWARD = re.compile(r"(?i)[ _]*[(\[]?(?<![a-z])back(wards?)?(?![a-z])[)\]]?")
_DASH = re.compile("[-‐-―−]+")
_ON_THE_DIAGONAL = re.compile(r"(?i)[x×/\\*]?|n/?a")
_FORM = "a square matrix, whose corner cell names a column of the tasks, such as task or zone"


def is_setups_title(title: str) -> bool:
    return bool(_TITLE.match(title))


def read_setups(paths: Sequence[FilePath], tasks: Tasks) -> list[SetupMatrix]:
    """The table's own matrices and those of these files. The word `none` drops its own."""
    own = [] if "none" in paths else list(tasks.setups)
    known = [matrix.source for matrix in own]
    return with_further(own, setup_matrices(file_squares(paths, known), tasks))


def with_further(own: Sequence[SetupMatrix], given: Sequence[SetupMatrix]) -> list[SetupMatrix]:
    """`own`, and those of `given` that are no copy of one of them.

    Matrices add up, and a plan's workbook holds copies, which must not count twice.
    """
    matrices = list(own)
    for matrix in given:
        if same := [x for x in own if replace(matrix, source=x.source) == x]:
            note(matrix.source, f"the same set-ups as in {same[0].source}, so they count once")
        else:
            matrices.append(matrix)
    return matrices


def file_squares(paths: Sequence[FilePath], known: Sequence[str] = ()) -> list[Square]:
    """The matrices of these files, without those from a source that is `known` or named twice."""
    squares: list[Square] = []
    for path in paths:
        if path == "none":
            continue
        grids = read_grids(path, lambda grid: bool(find_squares(grid)))
        titled = [grid for grid in grids if is_setups_title(grid.title)]
        found = [square for grid in titled or grids for square in find_squares(grid)]
        if not found:
            raise InputError(f"{path}: no set-ups were found; they are {_FORM}")
        if not titled and len({square.grid.title for square in found}) > 1:
            either = " or ".join(dict.fromkeys(repr(square.grid.title) for square in found))
            advice = "begin the name of each that holds them with Setups"
            raise InputError(f"{path}: the set-ups may be on sheet {either}; {advice}")
        sources = [*known, *(square.grid.source for square in squares)]
        new = [x for x in found if not any(_is_same(x, path, source) for source in sources)]
        if len(new) < len(found):
            note(str(path), "its set-ups are read already, and count once")
        squares += new
    return squares


def _is_same(square: Square, path: FilePath, source: str) -> bool:
    """Whether `source` is this square's sheet, by whatever path the file was named."""
    sheet = square.grid.source.removeprefix(str(path))
    with suppress(OSError, ValueError):
        return source.endswith(sheet) and os.path.samefile(path, source.removesuffix(sheet))
    return False


def corner_name(square: Square) -> str:
    """The column that the corner names, as it is written."""
    return _BACKWARD.sub("", square.corner).strip() or square.corner


def setup_matrices(squares: Sequence[Square], tasks: Tasks) -> list[SetupMatrix]:
    """The squares as set-up matrices.

    A square that says `backward` gives the backward times of the last matrix with its column.
    """
    matrices: list[SetupMatrix] = []
    for square in squares:
        place = f"{square.grid.source}, row {square.top.number}"
        try:
            column = column_named(square.corner, tasks, corner_name(square))
        except InputError as error:
            raise InputError(f"{place}: in the corner cell, {error}") from None
        times = _Times(square, tasks, column).pairs()
        is_named_so = column.casefold() == square.corner.casefold()
        says_back = _BACKWARD.search(square.corner) and not is_named_so
        if says_back or _BACKWARD.search(square.grid.title):
            own = [i for i, x in enumerate(matrices) if x.column == column and x.backward is None]
            if not own:
                raise InputError(f"{place}: no forward set-ups by {column!r} come before these")
            matrices[own[-1]] = replace(matrices[own[-1]], backward=times)
        else:
            matrices.append(SetupMatrix(column, times, source=square.grid.source))
    for matrix in matrices:
        both = [*matrix.forward.values(), *(matrix.backward or {}).values()]
        longest = f"{max(both, default=0):g} {tasks.unit}".strip()
        back = "" if matrix.backward is None else ", with their own way back"
        note(matrix.source, f"set-ups by {matrix.column!r}, of up to {longest}{back}")
    return matrices


class _Times:
    """The cells of one square, in the tasks' unit and under the tasks' spelling of each label."""

    def __init__(self, square: Square, tasks: Tasks, column: str) -> None:
        self.square, self.tasks, self.column = square, tasks, column
        self.heads = square.heads
        self.faults: list[Fault] = []
        self.needed = values_in(tasks, column)
        self.spellings: dict[str, list[str]] = {}
        for value in self.needed:
            self.spellings.setdefault(label_key(value), []).append(value)
        cells = (row.cells[i] for row in square.rows for i in self.heads)
        self.decimal = column_decimal(cells, square.grid.separator)
        self.unit = Header(square.corner).unit
        self.parsed: dict[tuple[str, float | None], float] = {}

    def pairs(self) -> dict[tuple[str, str], float]:
        """The time of each (from, to) pair. Refuses faulty cells and missing labels."""
        square = self.square
        tops = {i: square.top.cells[i] for i in self.heads}
        lefts = {row.number: row.cells[square.left] for row in square.rows}
        self._check_labels(tops, lefts)
        refuse(square.grid.source, self.faults)
        ends = {i: self._meant(label, tops) for i, label in tops.items()}
        times: dict[tuple[str, str], float] = {}
        for row in square.rows:
            starts = self._meant(lefts[row.number], lefts)
            for i in self.heads:
                time = self._time(row, i, starts == ends[i])
                times |= {(start, end): time for start in starts for end in ends[i]}
        refuse(square.grid.source, self.faults)
        self._refuse_lacking({value for values in ends.values() for value in values})
        self._warn_of_doubts()
        return times

    def _meant(self, label: str, labels: Mapping[int, str]) -> list[str]:
        """The tasks' values that a label covers: its spellings, unless they are labels too."""
        alike = self.spellings.get(label_key(label), [])
        if len(alike) > 1:
            alike = [value for value in alike if value == label or value not in labels.values()]
        return alike or [self._key(label)]

    def _key(self, label: str) -> str:
        """The one spelling under which a label is compared with other labels."""
        label = without_zero_decimals(label)
        alike = self.spellings.get(label_key(label), [])
        if not alike:
            return self.spellings.setdefault(label_key(label), [label])[0]
        return label if label in alike else alike[0]

    def _check_labels(self, tops: Mapping[int, str], lefts: Mapping[int, str]) -> None:
        """Add a fault for each label that is repeated, or lacks its row or its column."""
        top = self.square.top.number
        columns: set[str] = set()
        for label in tops.values():
            if self._key(label) in columns:
                self.faults.append(Fault(top, f"{label!r} heads two columns"))
            columns.add(self._key(label))
        rows: set[str] = set()
        for number, label in lefts.items():
            if not label:
                self.faults.append(Fault(number, "the row has no label"))
            elif self._key(label) in rows:
                self.faults.append(Fault(number, f"{label!r} heads two rows"))
            elif self._key(label) not in columns:
                self.faults.append(Fault(number, f"{label!r} has a row, but no column"))
            rows.add(self._key(label))
        for label in tops.values():
            if self._key(label) not in rows:
                self.faults.append(Fault(top, f"{label!r} has a column, but no row"))
        width = max(i for i, cell in enumerate(self.square.top.cells) if cell) + 1
        if self.square.grid.separator:
            for row in self.square.rows:
                if any(row.cells[width:]):
                    self.faults.append(Fault(row.number, "more cells than the header has"))

    def _time(self, row: Row, column: int, is_diagonal: bool) -> float:
        """A cell's time. A dash is 0; a faulty cell adds a fault, and gives 0."""
        grid, cell = self.square.grid, row.cells[column]
        unit = self.unit or grid.units.get((row.number, column))
        if (cell, unit) in self.parsed:
            return self.parsed[cell, unit]
        if _DASH.fullmatch(cell) or (is_diagonal and _ON_THE_DIAGONAL.fullmatch(cell)):
            return 0.0
        try:
            if not cell:
                raise InputError("the time is missing; write 0 if there is none")
            if (row.number, column) in grid.uncalculated:
                raise InputError(f"the formula {shorten(cell)} was never calculated")
            self.parsed[cell, unit] = in_tasks_unit(cell, self.tasks.unit, unit, self.decimal)
        except InputError as error:
            pair = f"from {row.cells[self.square.left]!r} to {self.square.top.cells[column]!r}"
            self.faults.append(Fault(row.number, f"{pair}, {error}"))
            return 0.0
        return self.parsed[cell, unit]

    def _refuse_lacking(self, covered: set[str]) -> None:
        """Refuse the values that the matrix lacks, naming the first task with each."""
        lacks = f"which the set-ups of {self.square.grid.source} lack"
        faults = []
        for value, task in self.needed.items():
            if value in covered:
                continue
            if self.column == "task":
                cause = f"there is a task {task.id!r}"
            else:
                cause = f"task {task.id!r} has the {self.column} {value!r}"
            faults.append(Fault(task.row, f"{cause}, {lacks}"))
        refuse(self.tasks.source, faults)

    def _warn_of_doubts(self) -> None:
        """Tell of unused columns, hidden cells, hidden seconds, and a unit that the tasks lack."""
        grid, rows = self.square.grid, self.square.rows
        if remarks := [repr(self.square.top.cells[i]) for i in self.square.remarks]:
            note(grid.source, f"not used: {', '.join(remarks)}")
        warn_of_hidden(grid, (row.number for row in rows), self.heads)
        if unsure := {number for number, _ in grid.unsure_clocks} & {x.number for x in rows}:
            warn(grid.source, "the format hides seconds; format the times as h:mm:ss", unsure)
        has_unit = any(unit or re.search(r"(?i):|[a-z]\.?$", cell) for cell, unit in self.parsed)
        if has_unit and not self.tasks.unit:
            cause = "the set-ups state a unit and the tasks do not, so those are taken for seconds"
            warn(grid.source, f"{cause}; --time-unit gives them another")
