"""The columns beside the task, its time and its arcs: rules, side, description and machine."""

from jaxalb.io.lines import guessing
from jaxalb.io.lines.columns import Columns
from jaxalb.io.lines.headers import LIKELY, POSSIBLE, Header
from jaxalb.io.lines.named_columns import RULES
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.rule_cells import is_side, parse_side
from jaxalb.io.lines.task_ids import means_nothing
from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.finding import best
from jaxalb.io.tables.offers import Doubt, Offer
from jaxalb.io.tables.vocabulary import translate, word_class


def choose_rules(columns: Columns, options: Options) -> None:
    """Find the columns of rules and sides by their headers, unless their cells do not fit."""
    for role in RULES:
        if role in columns.roles:
            continue
        found = [i for i, header in columns.free() if header.rule == role]
        unfit = [i for i in found if _says_something_else(columns, i, options)]
        for i in unfit:
            message = f"{columns.name(i)} is not used, since its cells give no {role}"
            columns.doubts.append(Doubt(message))
        columns.roles[role] = columns.only(role, [i for i in found if i not in unfit])
    # Before the lists are looked for, since L, R and E may be the ids of tasks too.
    if not columns["side"] and "side" not in options.wishes:
        _side_by_cells(columns, options)


def _says_something_else(columns: Columns, column: int, options: Options) -> bool:
    """Whether the cells belie the header, as front and back under `Side`, or yes under `Fixed`."""
    header = columns.headers[column]
    cells = [cell for cell in columns.cells[column] if not means_nothing(cell)]
    if header.rule == "side" and not options.two_sided:
        return sum(not is_side(cell) for cell in cells) > max(1, len(cells) / 3)
    if header.rule == "fixed position" and not header.has & word_class("station"):
        marks = word_class("mark") | {"n", "false"}
        return bool(cells) and all(translate(cell) in marks for cell in cells)
    return False


def _side_by_cells(columns: Columns, options: Options) -> None:
    """Take a column of L, R and E for the side, if it has no header.

    On a two-sided line, it may have an unknown header too.
    """
    found = []
    for i, header in columns.free():
        cells = [cell for cell in columns.cells[i] if not means_nothing(cell)]
        sides = [parse_side(cell) for cell in cells]
        is_unknown = options.two_sided and not header.link and header.id_rank < LIKELY
        # Ids never repeat, and a list of them seldom holds both L and R and nothing else.
        is_clear = {"L", "R"} <= set(sides) or (options.two_sided and len(sides) > len({*sides}))
        if i and (is_unknown or not header.text) and is_clear and all(map(is_side, cells)):
            found.append(i)
    if not found:
        return
    columns.roles["side"] = found[:1]
    columns.guessed.append("side")
    if len(found) > 1 or columns.headers[found[0]].text:
        offers = [columns.offer("side", i) for i in found]
        message = f"{columns.name(found[0])} is taken for the side by its cells alone"
        columns.doubts.append(Doubt(message, [*offers, Offer("without sides", [("side", "")])]))


def choose_other_roles(columns: Columns, options: Options) -> None:
    """Find the description, the cycle time and the machine type among the columns left over."""
    for role, choose in {"description": _description, "cycle time": _cycle_time}.items():
        if role not in columns.roles:
            columns.roles[role] = choose(columns)
    if "machine" in columns.roles:
        columns.machine_with_list = columns["machine"]
        return
    equipment = columns.marked.get("equipment")
    columns.machine_with_list = _machine(columns, but=equipment)
    if "equipment" not in options.wishes:
        columns.roles["machine"] = _machine(columns)
    elif equipment is not None:  # without a list, the two roles are one
        columns.roles["machine"] = [equipment]
    else:
        found = columns.machine_with_list
        found = [i for i in found if columns.headers[i].station_role != "equipment"]
        columns.roles["machine"] = columns.machine_with_list = found


def _machine(columns: Columns, but: int | None = None) -> list[int]:
    """The column of machine types, if any, other than the column `but`.

    Under a bare `machine`, numbers may be machine times. They are types only if they are whole, and
    no other column is a part of a time.
    """
    has_parts = any(h.part_of is not None and h.has & word_class("part") for h in columns.headers)

    def holds_types(index: int, header: Header) -> bool:
        cells = [cell for cell in columns.cells[index] if not means_nothing(cell)]
        if header.machine_rank != POSSIBLE or not all(map(is_time, cells)):
            return header.machine_rank > 0
        return not has_parts and all(cell.isdigit() for cell in cells)

    found = [i for i, header in columns.free() if i != but and holds_types(i, header)]
    return best(found, lambda index: (columns.headers[index].machine_rank,))[:1]


def _description(columns: Columns) -> list[int]:
    """The column of descriptions: by its header or, in a guessed table, by its cells."""
    found = [
        i
        for i, header in columns.free()
        if header.description_rank >= LIKELY
        or (header.description_rank and not columns.mostly_times(i))
    ]
    if not found and ("time" in columns.guessed or not columns["task"]):
        return guessing.likely_description(columns)
    return best(found, lambda i: (any(columns.cells[i]), columns.headers[i].description_rank))[:1]


def _cycle_time(columns: Columns) -> list[int]:
    """The column headed as the cycle time, if it holds one time throughout."""
    for i, header in columns.free():
        values = set(columns.cells[i]) - {""}
        if header.is_cycle_time and len(values) == 1 and is_time(min(values)):
            return [i]
    return []
