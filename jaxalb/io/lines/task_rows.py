"""Which rows of a table are tasks, and which are totals, summaries, headings or signatures."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from jaxalb.core.errors import InputError
from jaxalb.io.lines import outlines, row_labels, summaries
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.guessing import count_known
from jaxalb.io.lines.headers import LIKELY
from jaxalb.io.lines.links import Arc
from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.spare_rows import is_unfilled, spare_rows
from jaxalb.io.lines.summaries import Entry, Summaries
from jaxalb.io.lines.table_parts import stated_cycle_time
from jaxalb.io.lines.task_ids import (
    KnownIds,
    is_code,
    is_spreadsheet_error,
    means_no_link,
    plain_ids,
    without_zero_decimals,
)
from jaxalb.io.tables.cells import column_decimal, is_time, parse_time, shorten
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.messages import name_rows, note, warn

_MOST_LABELS_QUOTED = 5
_MOST_FIGURES = 20  # rows below a closing total
_SERIAL = re.compile(r"\w{0,9}[ .-]?\d+(\.\d+)*|\w")
_LEAST_OF_SUM = 0.8  # the share of the tasks' sum that a row which mentions a total must reach
_LONGEST_ROW_LIST = 120  # this and the next are in letters, in a message
_LONGEST_LABEL = 40


def likely_tasks(body: Sequence[Row]) -> list[Row]:
    """The rows to judge the columns by, before it is known which column is which."""
    least = min(2, max((sum(map(bool, row.cells)) for row in body), default=0))
    rows = [row for row in body if sum(map(bool, row.cells)) >= least]
    likely = [r for r in rows if not row_labels.says_total(r.cells) and not is_unfilled(r.cells)]
    while len(likely) > 1 and (
        row_labels.is_signature(likely[-1].cells) or not any(map(is_time, likely[-1].cells))
    ):
        likely.pop()
    return likely or rows


def has_time(row: Row, columns: Columns) -> bool:
    return any(is_time(row.cells[i]) for i in columns["time"])


def task_rows(
    grid: Grid,
    body: Sequence[Row],
    columns: Columns,
    arcs: Sequence[Arc],
    groups: Collection[int],
    options: Options,
) -> tuple[list[Row], dict[str, set[int]]]:
    """The rows that are tasks, and the numbers of the others by what they are.

    Says which rows are left out; one that is in an arc never is, unless it heads one of `groups`.
    """
    spare = spare_rows(body, columns)
    if spare:  # one that is in an arc with a task is a task
        spare = spare.difference(*(arc for arc in arcs if not spare.issuperset(arc)))
    if spare:
        note(
            grid.source,
            f"left out as unused rows of a form: {shorten(name_rows(spare), _LONGEST_ROW_LIST)}",
        )
    if groups:
        heads = shorten(name_rows(groups), _LONGEST_ROW_LIST)
        note(grid.source, f"headings of groups, whose arcs hold for the tasks under them: {heads}")
    body = [row for row in body if row.number not in spare and row.number not in groups]
    classifier = _RowClassifier(grid, body, columns, arcs)
    notes = classifier.notes()
    rows = [row for row in body if row.number not in notes]
    totals, doubtful = (set(), set()) if options.keep_rows else classifier.totals(rows)
    kept = totals & classifier.in_arc
    # A row that has a time and is left out may have been a task, so it earns a warning.
    timed = {row.number for row in body if has_time(row, columns) and not _is_setting(row)}
    left_out = totals - kept
    for rows_meant, message in (
        (left_out, "left out as a total or summary{}; --keep-rows keeps such rows"),
        (notes & timed, "left out as a note{}, though it has a time"),
        (kept, "looks like a summary{}, but is in an arc and so is kept as a task"),
        (doubtful, "kept as a task{}, but may be a total or another figure; if so, delete it"),
    ):
        if rows_meant:
            warn(grid.source, message.format(classifier.quoted(rows_meant)), rows_meant)
    if untimed := {r.number for r in body if r.number in notes - timed and not _is_setting(r)}:
        note(
            grid.source,
            f"left out as headings or notes: {shorten(name_rows(untimed), _LONGEST_ROW_LIST)}",
        )
    tasks = [row for row in rows if row.number not in left_out]
    return tasks, {
        "totals or summaries": left_out,
        "headings or notes": notes,
        "headings of groups": set(groups),
        "unused rows of a form": spare,
    }


def _is_setting(row: Row) -> bool:
    """Whether the row states the cycle time."""
    return stated_cycle_time(row.cells) is not None


class _RowClassifier:
    """Tells a table's notes and totals from its tasks."""

    def __init__(
        self, grid: Grid, body: Sequence[Row], columns: Columns, arcs: Sequence[Arc]
    ) -> None:
        self.grid, self.body, self.columns = grid, body, columns
        self.in_arc = {number for arc in arcs for number in arc}
        self.summaries = Summaries(arcs)
        self.links = [i for role in LINKS for i in columns[role]]
        self.timed = [row for row in body if self._name(row) and has_time(row, columns)]
        self.lists = "\n".join(r.cells[i] for r in self.timed for i in self.links).casefold()
        # Whether most ids are codes such as 7 or OP10, and not names.
        self.coded = 2 * sum(is_code(self._name(row)) for row in self.timed) > len(self.timed)
        cells = (row.cells[i] for row in body for i in columns["time"])
        self.decimal = "," if column_decimal(cells, grid.separator) == "," else "."
        # A column that numbers the tasks, and not their subtotals, though the ids are elsewhere.
        self.serials = [
            i
            for i, header in columns.free()
            if header.id_rank >= LIKELY
            and 2 * sum(map(str.isdigit, columns.cells[i])) > len(self.timed)
        ]
        self.after_gap = {
            row.number
            for above, row in zip(body, body[1:], strict=False)
            if row.number > above.number + 1
        }

    def _name(self, row: Row) -> str:
        """The id; in a table without ids, any words that the row has, or else its number."""
        if self.columns["task"]:
            return row.cells[self.columns["task"][0]]
        return next(filter(None, self._texts(row)), str(row.number))

    def _texts(self, row: Row) -> list[str]:
        """The row's cells that are neither times nor links."""
        return [c for i, c in enumerate(row.cells) if i not in self.links and not is_time(c)]

    def _unlike_id(self, row: Row) -> bool:
        """Whether the row's id is blank, or is words where the other ids are codes."""
        name = self._name(row)
        return not name.strip("-–—=*") or (self.coded and not is_code(name))

    def _has_links(self, row: Row) -> bool:
        return row.number in self.in_arc or not all(means_no_link(row.cells[i]) for i in self.links)

    def quoted(self, numbers: set[int]) -> str:
        """The words of these rows in brackets, for a message; blank if they are many."""
        labels = [" ".join(self._texts(r)).strip() for r in self.body if r.number in numbers]
        shown = [
            repr(shorten(" ".join(label.split()), _LONGEST_LABEL)) for label in labels if label
        ]
        return f" ({', '.join(shown)})" if 0 < len(shown) <= _MOST_LABELS_QUOTED else ""

    def notes(self) -> set[int]:
        """The numbers of the headings, comments, settings and signatures.

        A task with a faulty cell is not among them, so that its fault is reported.
        """
        real = [row for row in self.timed if not row_labels.is_signature(row.cells)]
        last = max((row.number for row in real if not self._unlike_id(row)), default=math.inf)
        notes: set[int] = set()
        set_off = signed = False  # what has been seen below the last task
        for row in self.body:
            name, below = self._name(row), row.number > last
            set_off = set_off or (below and row.number in self.after_gap)
            signed = signed or (below and row_labels.is_signature(row.cells))
            if is_spreadsheet_error(name) or (row.number in self.in_arc and name[:2] != "# "):
                continue
            if name.startswith("# ") or _is_setting(row):
                is_note = True
            elif has_time(row, self.columns):
                is_note = signed and not row_labels.mentions_total(row.cells)
            elif below and (signed or set_off or self._unlike_id(row) or re.search(r":|^\*", name)):
                is_note = self._is_footnote(row, signed)
            else:
                is_note = self._is_heading(row)
            if is_note:
                notes.add(row.number)
        return notes

    def _is_footnote(self, row: Row, signed: bool) -> bool:
        """Whether a row below the tasks, without a time, lacks both a task's id and links."""
        has_ids = self.coded and self.columns["task"] and not signed
        coded = has_ids and _SERIAL.fullmatch(self._name(row))
        return not (coded or self._names_a_task(row) or self._is_listed(row))

    def _is_heading(self, row: Row) -> bool:
        """Whether a row without a time is a heading, and no task whose time is missing."""
        name = self._name(row)
        if self._has_links(row) or self._is_listed(row):
            return False
        blank = not any(row.cells[i] for i in self.columns["time"])
        unlike = self._unlike_id(row) or not self.columns["task"] or re.match(r"#(?!\d)", name)
        return bool(blank and unlike) or row_labels.says_total([name])

    def _is_listed(self, row: Row) -> bool:
        """Whether another row's list seems to name this one."""
        name = self._name(row)
        return not is_code(name) and name.casefold() in self.lists

    def _names_a_task(self, row: Row) -> bool:
        """Whether the row lists predecessors or successors, and nothing but tasks."""
        known = KnownIds(plain_ids(self._name(other) for other in self.timed))
        right, wrong = count_known((row.cells[i] for i in self.links), known)
        return right > 0 and not wrong and not row_labels.is_signature(row.cells)

    def totals(self, rows: Sequence[Row]) -> tuple[set[int], set[int]]:
        """The numbers of the totals and summaries, and of the tasks that may be such."""
        entries = {row.number: self._entry(row, place, rows) for place, row in enumerate(rows)}
        totals = {row.number for row in rows if self._is_labelled(row)}
        rest = [row for row in rows if row.number not in totals]
        outlined = set(outlines.outlined(self.grid, rest, self.columns, entries, self.summaries))
        totals |= outlined
        figures, doubtful = self._figures(rows, totals, entries)
        rest = [r for r in rows if r.number not in totals | figures and has_time(r, self.columns)]
        found, unsure = self.summaries.find([entries[row.number] for row in rest])
        totals |= figures | {entry.number for entry in found}
        rest = [row for row in rest if row.number not in totals]
        phases = self._phases([] if outlined else [entries[row.number] for row in rest])
        for sure, possible in (self._set_apart(rest), phases):
            totals |= sure
            doubtful |= possible
        if len(totals) == len(rows):
            return set(), set()
        return totals, (doubtful | {entry.number for entry in unsure}) - totals

    def _is_labelled(self, row: Row) -> bool:
        """Whether the row's words alone make it a total. A task `Total` in an arc is none."""
        name, texts = self._name(row), self._texts(row)
        if row.number in self.in_arc and not self._unlike_id(row):
            return False
        if self._unlike_id(row):
            return row_labels.says_total(texts) or row_labels.says_figure(texts)
        return row_labels.says_total([name])

    def _entry(self, row: Row, place: int, rows: Sequence[Row]) -> Entry:
        """The row as `Summaries` sees it. `place` is its index in `rows`."""
        cells = [row.cells[i] for i in self.columns["time"]]
        times: list[float | None] = [None] * len(cells)
        for i, cell in enumerate(cells):
            with suppress(InputError):
                times[i] = parse_time(cell, self.decimal) if cell else None
        rounding = summaries.half_last_place(next(filter(None, cells), ""))
        needs = self._needs(row, place, rows)
        if summaries.SET_OFF < needs < summaries.NEVER and summaries.is_precise(cells[0]):
            needs -= 1
        return Entry(row.number, tuple(times), rounding, needs, self._has_links(row))

    def _needs(self, row: Row, place: int, rows: Sequence[Row]) -> int:
        """How many tasks the row must sum to be taken for their total."""
        texts = self._texts(row)
        if self.serials and not any(row.cells[i] for i in self.serials):
            return summaries.UNNUMBERED
        if self._unlike_id(row) or row_labels.mentions_total(texts):
            return summaries.LABELLED
        if not self.coded:
            set_off = row.number in self.after_gap or self._name(row).endswith(":")
            return summaries.SET_OFF if set_off else summaries.NAMED
        if all(map(is_code, texts)):
            return summaries.NEVER
        neighbour = rows[place - 1 if place else min(1, len(rows) - 1)]
        numbers = [without_zero_decimals(self._name(r)) for r in (row, neighbour)]
        if place == 0 and all(re.fullmatch("[0-9]{1,9}", n) for n in numbers):
            first, second = map(int, numbers)
            if first == 0 or first > second:  # the row of the whole project
                return summaries.SET_OFF
        return summaries.NUMBERED_AND_NAMED

    def _figures(
        self, rows: Sequence[Row], totals: set[int], entries: dict[int, Entry]
    ) -> tuple[set[int], set[int]]:
        """The closing total with the figures below it, and the rows there that may be tasks."""
        start = end = len(rows)
        while start and not self._has_links(rows[start - 1]):
            start -= 1
        while end > max(start, 2) and row_labels.says_figure([self._name(rows[end - 1])]):
            end -= 1
        figures = {row.number for row in rows[end:]}
        for place in range(max(start, end - _MOST_FIGURES, 1), end):
            row, below = rows[place], rows[place + 1 : end]
            above = [entries[r.number] for r in rows[:place] if r.number not in totals]
            others = [r for r in below if r.number not in totals]
            if not self._closes(row, entries[row.number], above, bool(below or figures)):
                continue
            if all(map(self._unlike_id, others)) or self._are_figures(others):
                return figures | {r.number for r in (row, *below)}, set()
            if row.number in totals and len(others) == len(below) and not self.coded:
                return figures, {r.number for r in others}
            is_near_end = len(above) > len(below) and len(above) >= summaries.NUMBERED_AND_NAMED
            if not self.coded and is_near_end:
                return figures, {r.number for r in (row, *others)}
        return figures, set()

    def _closes(self, row: Row, entry: Entry, above: Sequence[Entry], has_figures: bool) -> bool:
        """Whether this may be the total of all the tasks above it."""
        if row_labels.mentions_total(self._texts(row)):
            # With an allowance, or in a stale cell, a total is not quite the sum.
            least = _LEAST_OF_SUM * sum(e.time for e in above)
            large = len(above) > 2 and 0 < least <= entry.time
            if large or self._is_labelled(row):
                return True
        return has_figures and len(above) >= entry.needs and summaries.is_sum(entry, above)

    def _are_figures(self, rows: Sequence[Row]) -> bool:
        """Whether at least half of the rows mention a figure such as an average."""
        said = sum(row_labels.mentions_figure(self._texts(row)) for row in rows)
        return 2 * said >= len(rows)

    def _set_apart(self, rows: Sequence[Row]) -> tuple[set[int], set[int]]:
        """Of the last rows, after a gap and without ids like the others': the nameless, and all.

        The first are left out as figures. The others only earn a warning.
        """
        start = len(rows)
        while start and self._unlike_id(rows[start - 1]) and not self._has_links(rows[start - 1]):
            start -= 1
        tail = rows[start:] if start else []
        if not tail or tail[0].number <= rows[start - 1].number + 1:
            return set(), set()
        return {r.number for r in tail if not self._name(r)}, {r.number for r in tail}

    def _phases(self, entries: Sequence[Entry]) -> tuple[set[int], set[int]]:
        """Of a project plan without an outline: the whole project, and rows that may be phases."""
        if len(entries) < 3:
            return set(), set()
        first, is_plan = entries[0], outlines.is_project_plan(self.columns)
        whole = not first.in_arc and self.summaries.outlasts(first, entries[1:])
        heads = {e.number for i, e in enumerate(entries) if self.summaries.heads_arcs(entries, i)}
        if is_plan:
            is_sure = whole and first.needs != summaries.NEVER
            for entry, *below in zip(entries, entries[1:], entries[2:], strict=False):
                if not entry.in_arc and all(e.in_arc and entry.time >= e.time for e in below):
                    heads.add(entry.number)
        else:
            is_sure = whole and first.needs <= summaries.SET_OFF
            if whole:
                heads.add(first.number)
        project = {first.number} if is_sure else set()
        return project, heads
