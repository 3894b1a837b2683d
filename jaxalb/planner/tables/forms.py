"""How a family describes its tables and settings, so that one grid and one form serve all."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Literal, NamedTuple, Protocol, cast

from jaxalb.planner.inputs import FamilyName, Inputs

TICKED, UNTICKED = "yes", "no"


class Column(NamedTuple):
    role: str
    title: str
    kind: Literal["text", "number", "tick"] = "text"
    hint: str = ""
    choices: Sequence[str] = ()  # offered while typing; any other text may be typed too
    default: str = ""  # of a new row, and of each row when the column is added
    needed: bool = False  # a new table starts with it, and it cannot be removed
    refers_to: str = ""  # the table whose rows it names: it follows a rename or a deletion there
    several: bool = False  # it holds a list of names, as `cells.names_in` reads one
    owns_row: bool = False  # the row is deleted with the row that it names


class Series(NamedTuple):
    """Columns that the user names. Their roles are the prefix followed by that name."""

    prefix: str
    title: str  # in the menu that adds a column: "Time of a model". Blank: not offered
    heading: str = "{}"  # of one such column, with the name in place of the braces
    kind: Literal["text", "number"] = "text"
    hint: str = ""
    refers_to: str = ""  # the table whose rows give the names


class TableForm(NamedTuple):
    """A table that the family knows. One that the inputs lack can be started in the page."""

    name: str
    title: str
    row_name: str  # "task", as in "Add a task"
    columns: Sequence[Column]  # all that it may have; the table has those of its `roles`
    key: str = ""  # the role of the rows' IDs. Without one, a row's ID is its number from 1
    series: Sequence[Series] = ()
    new_id: str = "{}"  # of a new row, with the next free number in place of the braces
    prefix: str = ""  # before the ID in `data-cell`, where two tables would be mistaken
    needed: bool = False  # it cannot be removed
    hint: str = ""
    upload: str = ""  # the role in which a file can be added in its place
    in_problem: bool = True  # otherwise an edit of it builds nothing anew

    def column(self, role: str) -> Column:
        for column in self.columns:
            if column.role == role:
                return column
        for series in self.series:
            if role.startswith(series.prefix):
                title = series.heading.format(role.removeprefix(series.prefix))
                return Column(role, title, series.kind, series.hint)
        return Column(role, role)

    def knows(self, role: str) -> bool:
        is_named = any(role.startswith(series.prefix) for series in self.series)
        return is_named or any(column.role == role for column in self.columns)


class Setting(NamedTuple):
    name: str
    label: str
    hint: str = ""  # shown while it is blank
    choices: Sequence[tuple[str, str]] = ()  # each value with its label; then nothing else is typed
    main: bool = False  # the others are folded away while they are blank
    clears: Sequence[str] = ()  # the settings that become blank when it gets a value
    guides_reading: bool = False  # tables that were not edited are read again when it changes
    title: str = ""  # in place of a label that reads only beside its neighbours

    @property
    def name_in_text(self) -> str:
        return self.title or self.label


class Change(NamedTuple):
    """What an edit did to the IDs of a table's rows."""

    table: str
    renamed: Mapping[str, str] = {}
    deleted: Sequence[str] = ()


class Forms(Protocol):
    """`line_tables/forms.py` and `floor_tables/forms.py` each offer these."""

    def table_forms(self, inputs: Inputs) -> list[TableForm]:
        """In the order of the page's tabs."""

    def setting_forms(self, inputs: Inputs) -> list[Setting]:
        """In the order of the page's form. `seconds` is added to them."""

    def after_edit(self, before: Inputs, after: Inputs, change: Change) -> Inputs:
        """What else follows from an edit of a table, once the cells that refer to it are mended.

        After any other edit, such as of a setting, the change names no table.
        """


def forms_of(family: FamilyName) -> Forms:
    return cast(Forms, import_module(f"jaxalb.planner.{family}_tables.forms"))
