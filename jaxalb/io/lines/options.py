"""What the user has said about how to read a task table."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from jaxalb.io.lines.named_columns import LINKS
from jaxalb.io.tables.files import FilePath


@dataclass(frozen=True)
class Options:
    """How to read a task table: the keywords of `read_tasks`, and what is known of the line."""

    wishes: dict[str, list[str]] = field(default_factory=dict)  # `--columns`: headers by role
    precedence: FilePath | None = None
    in_order: bool = False
    time_unit: str | None = None
    keep_rows: bool = False
    value_columns: Sequence[str] = ()
    mixed_models: bool = False
    models: Sequence[str] = ()  # their names, where they are known
    two_sided: bool = False
    sheet: str | None = None
    is_trial: bool = False  # the wishes are an offer of the reader's, and not the user's
    # What is known of the line. The command line knows it all; Python learns it later.
    kind: str = ""
    station_list: FilePath | None = None
    setups: Sequence[FilePath] = ()
    has_list: bool = False  # of stations
    has_staff: bool = False
    setup_columns: Sequence[str] = ()  # those that a matrix or a changeover names
    unused_sheets: Sequence[str] = ()  # those that flags take the place of

    @property
    def names_time(self) -> bool:
        """Whether `--columns` says where the time is."""
        return any(role.split()[0] == "time" for role in self.wishes)

    @property
    def gives_arcs(self) -> bool:
        """Whether a flag gives the precedence."""
        return self.precedence is not None or self.in_order

    @property
    def wants_no_arcs(self) -> bool:
        """Whether `--columns predecessors=` says that there is no precedence."""
        named = [self.wishes[role] for role in LINKS if role in self.wishes]
        return bool(named) and not any(named)
