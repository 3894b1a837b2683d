"""All the precedence of a task table: its own columns, a second file or sheet, and row order."""

import os
from collections.abc import Sequence
from itertools import pairwise

from jaxalb.io.lines import precedence, row_labels
from jaxalb.io.lines.arc_matrix import mark, matrix_links
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.links import (
    Arc,
    Links,
    Names,
    choose_names,
    column_links,
    id_names,
    numberings,
)
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.task_rows import has_time
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import note, warn
from jaxalb.lines.instance.tasks import Fault, refuse


class TableArcs:
    """The arcs of a task table: its `own` columns, and those found `elsewhere`.

    They are read twice: first to tell tasks from totals, and then between the tasks alone.
    """

    def __init__(
        self,
        grid: Grid,
        body: Sequence[Row],
        columns: Columns,
        options: Options,
        other_sheets: Sequence[Grid],
        blocks: Sequence[Grid],
    ) -> None:
        self.source, self.columns, self.options = grid.source, columns, options
        timed = [row for row in body if has_time(row, columns)]
        named = [row for row in timed if all(row.cells[i] for i in columns["task"])]
        counted = [row for row in named if not row_labels.says_total(row.cells)]
        self.names = choose_names(named, counted, columns)
        self.own = self._own(named)
        self._first_rows = named
        self.elsewhere: list[Links] = []
        if not options.wants_no_arcs:
            if not any(columns[role] for role in LINKS):
                self.elsewhere += self._matrix_in_table(named)
            for block in blocks:
                self.elsewhere += precedence.block_links(block, self._namings(named, counted))
        if options.precedence is not None:
            self.elsewhere += precedence.file_links(
                options.precedence, self._namings(named, counted)
            )
        elif other_sheets and not options.wants_no_arcs:
            namings, has_arcs = self._namings(named, counted), bool(self.first_reading())
            self.elsewhere += precedence.sheet_links(grid, other_sheets, namings, has_arcs)

    def _own(self, rows: Sequence[Row]) -> list[Links]:
        """The arcs of the predecessor columns, and those of the successor columns."""
        return [column_links(self.source, rows, self.columns, self.names, role) for role in LINKS]

    def _matrix_in_table(self, rows: Sequence[Row]) -> list[Links]:
        """A matrix in the table itself, under headers that are the tasks' ids."""
        columns = self.columns
        heads = [i for i, header in columns.free() if self.names.row_of(header.text) is not None]
        marked = all(mark(row.cells[i]) is not None for row in rows for i in heads)
        if not columns["task"] or not marked or len(heads) < max(3, len(rows) - 1):
            return []
        top = Row(0, ["", *(columns.headers[i].text for i in heads)])
        below = [Row(r.number, [r.cells[i] for i in columns["task"] + heads]) for r in rows]
        links = matrix_links(self.source, [top, *below], self.names)
        columns.roles["matrix"] = heads
        return [links] if links else []

    def _namings(self, rows: Sequence[Row], counted: Sequence[Row]) -> list[Names]:
        """What another file may call the tasks: by their ids, another column, or their numbers."""
        columns = self.columns
        namings = [id_names(rows, i) for i in columns["task"]]
        for i, header in enumerate(columns.headers):
            if (header.id_rank or i in columns["description"]) and i not in columns["task"]:
                names = id_names(rows, i)
                names.remark = f"the tasks are named as in column {columns.name(i)}"
                if len(names.rows) >= len(counted):
                    namings.append(names)
        return namings + list(numberings(counted, columns))[:2]

    def unused_sheets(self, sheets: Sequence[Grid]) -> list[str]:
        """The titles of those that hold something, and gave no arcs."""
        used = {links.source for links in self.elsewhere}
        return [x.title for x in sheets if x.source not in used and any(map(any, x.rows))]

    def first_reading(self) -> list[Arc]:
        """All the arcs as they stand, which at first include those of totals and headings."""
        return [arc for links in self.own + self.elsewhere for arc in links.arcs]

    @property
    def use_ids(self) -> bool:
        """Whether any arc names its tasks by their ids, and not by their numbers."""
        own = not self.names.remark and any(links.arcs for links in self.own)
        return own or any(links.arcs and links.by_ids for links in self.elsewhere)

    def predecessors(self, rows: Sequence[Row], faults: list[Fault]) -> dict[int, list[int]]:
        """The rows that come before each of the tasks' rows. Adds the table's own faults."""
        if list(rows) != self._first_rows:
            if not self.names.remark:
                self.names = id_names(rows, self.columns["task"][0])
            self.own = self._own(rows)
        faults += [fault for links in self.own for fault in links.faults]
        if not any(role in self.options.wishes for role in LINKS):
            faults += self._disagreements()
        arcs = self.first_reading()
        if self.options.in_order:
            arcs += pairwise(row.number for row in rows)
        before: dict[int, list[int]] = {row.number: [] for row in rows}
        for first, second in arcs:
            if first in before and second in before:
                before[second].append(first)
        return {number: list(dict.fromkeys(earlier)) for number, earlier in before.items()}

    def _disagreements(self) -> list[Fault]:
        """If the table has predecessors and successors: a fault for each arc that one lacks."""
        backward, forward = (links.arcs.keys() for links in self.own)
        if not backward or not forward:
            return []
        label = {number: name for name, number in self.names.rows.items()}
        both = self.columns.names((self.columns[role][0] for role in LINKS), " and ")
        return [
            Fault(
                second,
                f"only one of {both} puts {label.get(first)!r} before {label.get(second)!r}; "
                "name one or both with --columns",
            )
            for first, second in sorted(backward ^ forward)
        ]

    def refuse_faults_elsewhere(self) -> None:
        for links in self.elsewhere:
            refuse(links.source, list(dict.fromkeys(links.faults)))

    def tell(self, rows: Sequence[Row], has_arcs: bool) -> None:
        """Say where the arcs came from, what was dropped from them, or that there are none."""
        if self.names.remark and any(links.arcs for links in self.own):
            note(self.source, self.names.remark)
        for links in self.own + self.elsewhere:
            links.warn_of_doubts()
        for links in self.elsewhere:
            origin = os.path.basename(links.source)
            how = f" ({links.remark})" if links.remark else ""
            note(origin, f"{len(links.arcs)} arcs of precedence{how}")
        listed = [row.cells[i] for role in LINKS for i in self.columns[role] for row in rows]
        says_none = self.options.wants_no_arcs or (listed and all(listed))
        if not has_arcs and len(rows) > 1 and not says_none:
            warn(
                self.source,
                "no precedence was found, so the tasks may be done in any order. Give it with "
                "--precedence FILE, or with --in-order if each row follows the row above",
            )
