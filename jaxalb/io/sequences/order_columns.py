"""Where a table of orders has its header, and which column is which."""

import re
from collections.abc import Sequence

from jaxalb.io.tables.finding import HEADER_ROWS, Row
from jaxalb.io.tables.grids import Grid
from jaxalb.io.tables.table import Table, filled_rows
from jaxalb.io.tables.vocabulary import split_words
from jaxalb.sequencing.instance.pieces import Catalogue, spelt_as_in

# The words of each role's headers, the surest first.
_WORDS = {
    "quantity": "quantity qty count pieces pcs units amount volume demand anzahl cantidad quantite",
    "options": "options option extras features accessories optionen opciones ausstattung",
    "model": "model models variant product type modell modelo modele modello style",
    "order": "order orders auftrag pedido commande ordine vin serial job id name no number nr",
}
# They may stand beside those words, as in "Order no." and "Option codes".
_FILLERS = frozenset(
    [
        "no",
        "nr",
        "num",
        "number",
        "id",
        "code",
        "codes",
        "name",
        "list",
        "of",
        "the",
        "ordered",
        "order",
        "sales",
        "work",
        "production",
        "customer",
    ]
)


def _role_of(header: str) -> tuple[str, int] | None:
    """The role that a header names, and its rank among that role's words."""
    as_written = re.findall(r"[^\W\d_]+", re.sub(r"[(\[].*", "", header).casefold())
    for words in (set(as_written), {x for x in split_words(header) if not x.isdigit()}):
        for role, known in _WORDS.items():
            for rank, word in enumerate(known.split()):
                if word in words and words - {word} <= _FILLERS:
                    return role, rank
    return None


def option_in(header: str, catalogue: Catalogue) -> str | None:
    """The option whose own column this is: "NAV", "Option NAV" or "NAV (y/n)"."""
    bare = re.sub(r"(?i)^(option|opt|has|with)[\s._:]+|\s*(\(.*\)|\?|\boption)$", "", header)
    return spelt_as_in(catalogue.options, header) or spelt_as_in(catalogue.options, bare)


def _roles(headers: Sequence[str], catalogue: Catalogue) -> dict[str, list[int]]:
    """The columns of each role: all that have its surest word.

    Only options may have several in the end; the caller refuses others.
    """
    ranked: dict[str, list[tuple[int, int]]] = {}
    for column, header in enumerate(headers):
        found = ("option", 0) if option_in(header, catalogue) else _role_of(header)
        if found:
            rank = 0 if found[0] == "options" else found[1]
            ranked.setdefault(found[0], []).append((rank, column))
    return {
        role: [column for rank, column in columns if rank == min(columns)[0]]
        for role, columns in ranked.items()
    }


def _merit(row: Row, catalogue: Catalogue) -> int:
    """How many roles a row names as a header. 0 if only options, as an order may name those."""
    roles = _roles(row.cells, catalogue)
    return len(roles) if roles.keys() - {"option"} else 0


def orders_table(grid: Grid, catalogue: Catalogue) -> Table | None:
    """The grid as a table of orders with its columns' roles, or None if no row is a header."""
    rows = filled_rows(grid)
    merits = [_merit(row, catalogue) for row in rows[:HEADER_ROWS]]
    if not any(merits):
        return None
    # Of equals the fullest row is the header, and not a title such as "Orders" above it.
    index = max(range(len(merits)), key=lambda i: (merits[i], sum(map(bool, rows[i].cells))))
    table = Table.under(grid, rows, index)
    table.roles = _roles(table.headers, catalogue)
    if not table["model"]:
        table.roles["model"] = [i for i in table.free() if _holds_models(table, i, catalogue)][:1]
    if not table["order"] and table.free()[:1] == [0] and _holds_names(table, 0, catalogue):
        table.roles["order"] = [0]
    return table


def _holds_names(table: Table, column: int, catalogue: Catalogue) -> bool:
    """Whether a column holds the orders' names: all different, and neither options nor numbers."""
    cells = table.sample(column)
    is_known = any(spelt_as_in(catalogue.options, cell) for cell in cells)
    return len(set(cells)) == len(cells) > 1 and not (is_known or table.holds_numbers(column))


def _holds_models(table: Table, column: int, catalogue: Catalogue) -> bool:
    """Whether most of a column's cells are models of the line."""
    cells = table.sample(column)
    return 2 * sum(bool(spelt_as_in(catalogue.models, cell)) for cell in cells) > len(cells)
