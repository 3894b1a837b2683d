"""Car sequencing files in the format of CSPLib's problem 1.

The first row has the numbers of cars, options and classes. A row of p and a row of q follow, and
then a row for each class: its name, its number of cars, and 0 or 1 for each option.
"""

import re

from jaxalb.core.errors import InputError
from jaxalb.io.results.files import MOST_RESULT_BYTES, read_result
from jaxalb.io.tables.encodings import decode
from jaxalb.io.tables.files import FilePath, read_bytes
from jaxalb.io.tables.finding import Row
from jaxalb.io.tables.workbook import is_workbook
from jaxalb.run.result import Result
from jaxalb.sequencing.instance.instance import Cars
from jaxalb.sequencing.instance.pieces import MOST_PIECES, Piece
from jaxalb.sequencing.instance.rules import Rule

_NUMBER = re.compile("[0-9]{1,9}")
_EXPECTED = (
    "expected the result file that `jaxalb balance --json` writes, or a car sequencing file, "
    "which starts with its numbers of cars, options and classes; orders go with --orders"
)


def read_plan_or_cars(path: FilePath) -> Result | Cars:
    """A line's result if the file is JSON, and otherwise a car sequencing problem."""
    data, source = read_bytes(path, MOST_RESULT_BYTES), str(path)
    if is_workbook(data):
        raise InputError(f"{source}: {_EXPECTED}")
    text = decode(data, source)
    return read_result(path) if text.lstrip().startswith("{") else parse_cars(text, source)


def parse_cars(text: str, source: str) -> Cars:
    lines = (re.sub("[#%].*", "", line) for line in text.split("\n"))
    rows = [Row(i, re.findall(r'[^\s,;"]+', line)) for i, line in enumerate(lines, 1)]
    rows = [row for row in rows if row.cells]
    if len(rows) < 3 or len(rows[0].cells) != 3 or not all(map(_NUMBER.fullmatch, rows[0].cells)):
        raise InputError(f"{source}: {_EXPECTED}")
    cars, options, classes = map(int, rows[0].cells)
    first = f"{source}, row {rows[0].number}"
    if not 1 <= cars <= MOST_PIECES:
        raise InputError(f"{first}: the number of cars must be from 1 to {MOST_PIECES:,}")
    rules = _rules(source, rows[1], rows[2], options)
    if len(rows) - 3 != classes:
        raise InputError(f"{first}: it states {classes} classes, but {len(rows) - 3} are listed")
    counts: dict[str, tuple[Piece, int]] = {}
    for row in rows[3:]:
        what = f"the class, its number of cars and 0 or 1 for each of {options} options"
        name, count, *flags = _numbers(source, row, options + 2, what)
        if max(flags) > 1:
            raise InputError(f"{source}, row {row.number}: an option is 0 or 1, not {max(flags)}")
        if str(name) in counts:
            raise InputError(f"{source}, row {row.number}: class {name} is listed twice")
        taken = tuple(rule.option for rule, flag in zip(rules, flags, strict=True) if flag)
        counts[str(name)] = Piece(str(name), str(name), taken), count
    if (total := sum(count for _, count in counts.values())) != cars:
        raise InputError(f"{first}: it states {cars} cars, but the classes hold {total}")
    pieces = [piece for piece, count in counts.values() for _ in range(count)]
    return Cars(re.split(r"[\\/]", source)[-1], pieces, rules)


def _rules(source: str, of_most: Row, of_windows: Row, options: int) -> list[Rule]:
    """The rule "at most p in q" of each option, from the rows of p and of q."""
    most = _numbers(source, of_most, options, "p for each option")
    windows = _numbers(source, of_windows, options, "q for each option")
    rules = [Rule(f"option {i + 1}", most[i], windows[i]) for i in range(options)]
    for rule in rules:
        if rule.window < max(rule.most, 1):
            cause = f"{rule.option} has the rule {rule.most}/{rule.window}"
            raise InputError(f"{source}, row {of_windows.number}: {cause}; q is at least p and 1")
    return rules


def _numbers(source: str, row: Row, count: int, what: str) -> list[int]:
    """The row's `count` whole numbers. `what` describes them in the error."""
    if len(row.cells) != count or not all(map(_NUMBER.fullmatch, row.cells)):
        found = " ".join(row.cells)
        cause = f"expected {count} whole numbers ({what}), not {found[:60]!r}"
        raise InputError(f"{source}, row {row.number}: {cause}")
    return [int(cell) for cell in row.cells]
