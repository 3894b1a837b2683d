"""What the words of a header say about a column of a floor's tables."""

import functools
import re
import unicodedata

from jaxalb.io.tables.vocabulary import split_words, word_class


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FLOW_ROLES = ("from", "to", "quantity")
ROUTING_ROLES = ("part", "route", "operation", "work centre", "pieces per load")
# The columns of a table of sizes, as patterns for `bare_words`. Of several, the first is surest.
SIZE_HEADERS = {
    "length": ("length|len|l", "(size|dim|dimension) x|x (size|dim|dimension)|dx"),
    "width": (
        "width|w",
        "depth|breadth|b|d",
        "(size|dim|dimension) y|y (size|dim|dimension)|dy",
    ),
    "area": ("(floor )?(area|space)( required| needed)?|required (area|space)",),
    "footprint": ("(footprint|size|dimensions?|dims)?( ?([lw] ?x? ?[wdhb]|length x width))?",),
    "x": ("(pin |fixed )?x", "(centre|center|pos|position) x|x (pos|position|coord|coordinate)"),
    "y": ("(pin |fixed )?y", "(centre|center|pos|position) y|y (pos|position|coord|coordinate)"),
    "current x": ("(current|today|present|existing) ?x|x (current|today|now)",),
    "current y": ("(current|today|present|existing) ?y|y (current|today|now)",),
    "x from": ("x (from|min|start|1)|(from|min) x",),
    "y from": ("y (from|min|start|1)|(from|min) y",),
    "x to": ("x (to|max|end|2)|(to|max) x",),
    "y to": ("y (to|max|end|2)|(to|max) y",),
    "turn": ("(may |can )?(turn|rotate)|rotatable",),
    "movable": ("move?able|(may|can) (move|be moved)",),
    "fixed": ("fixed|pinned|immovable",),
    "kind": ("kind",),
    "max ratio": ("max(imum)? (aspect )?ratio|aspect ratio",),
    "min side": ("min(imum)? side",),
    "move cost": ("(move|moving|relocation) cost",),
    "access": ("access( side)?",),
    "front": ("(current )?front( side)?|faces|facing",),
}
SIZE_ROLES = ("name", *SIZE_HEADERS)
# Each spelling of a role after --columns.
ROLES = {role: role for role in (*FLOW_ROLES, *SIZE_ROLES, *ROUTING_ROLES, "site")} | {
    "volume": "quantity",
    "product": "part",
    "work center": "work centre",
}

_UNIT_WORDS = r"mm|cm|m|ft|feet|inch|inches|sqm|sq|metres?|meters?|millimet(re|er)s?"
_OF_A_MACHINE = r"machine|equipment|department|dept|overall|of|the"
_START = word_class("flow_start")
_END = word_class("flow_end")
# Words for from and to that mean something else unless they stand alone, and as a pair.
_SHORT_ENDS = [
    pair.split("/")
    for pair in ("de/a", "de/à", "de/vers", "de/para", "da/a", "dari/ke", "van/naar", "z/do")
]
_WEAK_QUANTITY = word_set("weight count total value units pieces pcs tons tonnes kg")
_NO_QUANTITY = word_class("distance", "time", "number") | {"cost", "price", "%", "percent", "rank"}
_CENTRE = word_class("equipment", "station") | word_set(
    "centre center workcentre workcenter wc resource department dept cell location"
)
_STEP = word_set("op ops operation step sequence seq order")


@functools.lru_cache(maxsize=4096)
def bare_words(header: str) -> str:
    """A header in English, without its case, punctuation and unit."""
    text = re.sub(r"[(\[][^\d()\[\]]*(?:(?<=[mt])2)?[)\]]", " ", header.replace("²", "2"))
    text = " ".join(split_words(text))
    return re.sub(rf"( in)?( ({_UNIT_WORDS})( 2)?)+$", "", text)


def words_of(header: str) -> frozenset[str]:
    return frozenset(split_words(header))


@functools.lru_cache(maxsize=4096)
def size_role(header: str) -> tuple[str, int]:
    """The role that a header names in a table of sizes, or blank, and its rank: 0 is surest."""
    text = " ".join(re.sub(rf"\b({_OF_A_MACHINE})\b", "", bare_words(header)).split())
    if not text:
        return "", 0
    for role, patterns in SIZE_HEADERS.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, text):
                return role, rank
    return "", 0


def flow_ends(headers: list[str]) -> tuple[list[int], list[int]]:
    """The columns that may hold where a flow starts, and those where it ends."""
    folded = [header.casefold() for header in headers]
    for start, end in _SHORT_ENDS:
        if start in folded and end in folded:
            return [folded.index(start)], [folded.index(end)]
    said = [frozenset() if size_role(x)[0] else words_of(x) & (_START | _END) for x in headers]
    starts, ends = ([i for i, x in enumerate(said) if x and x <= end] for end in (_START, _END))
    return starts, ends


def is_per_load(header: str) -> bool:
    """Whether it says `pieces per pallet`, `qty/load`, `unit load` or the like."""
    containers = "|".join(word_class("container"))
    text = " ".join(split_words(header.replace("/", " per ")))
    sized = "(load|pallet|container|bin|transfer batch) (size|qty|quantity|capacity)"
    return bool(re.search(rf"\bper ({containers})\b|^unit load|^{sized}", text)) and not (
        words_of(header) & (_NO_QUANTITY - word_class("number") | {"weight", "kg", "min", "sec"})
    )


def is_no_quantity(header: str) -> bool:
    """Whether the header speaks against flows, as a distance, a cost or a row number does."""
    has = words_of(header)
    counts = has & word_class("flow", "traffic") and not has & (_NO_QUANTITY - word_class("number"))
    return bool(has & _NO_QUANTITY and not counts) or is_per_load(header)


def quantity_rank(header: str) -> int:
    """How surely a header names a column of flows, from 0 for not at all to 3."""
    has = words_of(header)
    if is_no_quantity(header):
        return 0
    if has & word_class("flow") or re.search("(?i)quant|qty|flow|trip|rating|close|relat", header):
        return 3
    if has & word_class("traffic"):
        return 2
    return 1 if has & _WEAK_QUANTITY else 0


def is_row_number(header: str) -> bool:
    has = words_of(header)
    return bool(has) and has <= word_class("number", "order") | {"s", "row"}


def is_part(header: str) -> bool:
    """Whether it says `part no`, `product`, `job` or the like."""
    has = words_of(header) - word_class("number", "name") - {"type", "family"}
    return bool(has) and has <= word_class("article") | {"item", "job", "material", "component"}


def is_work_centre(header: str) -> bool:
    """Whether it says `machine`, `work centre`, `dept` or the like."""
    has = words_of(header) - word_class("number", "name") - {"work", "type", "used"}
    return bool(has) and has <= _CENTRE | {"m", "c", "ctr"}


def is_site(header: str) -> bool:
    """Whether it says `site`, `fixed to bay`, `pinned location` or the like."""
    held, place = "(fixed|pinned|required)( (to|at|on))?", "(site|location|bay|position)( no)?"
    return bool(re.fullmatch(rf"({held} )?{place}|(fixed|pinned) (to|at)", bare_words(header)))


def is_operation_number(header: str) -> bool:
    has = words_of(header) - word_class("number", "route") - {"process", "of"}
    return bool(has) and has <= _STEP | word_class("task")


def is_surely_route(header: str) -> bool:
    """Whether it says `route` or `sequence`."""
    return bool(words_of(header) & (word_class("route") | {"sequence", "seq", "order"}))


def is_route(header: str) -> bool:
    """Whether it may head routes, as `operations` and `machines` also may."""
    return bool(words_of(header) & (word_class("route", "task") | _STEP | {"machines", "flow"}))


def is_numbered_step(header: str) -> bool:
    """Whether it says `Op 2`, `Step 10`, `2nd machine` or the like."""
    has = words_of(header) - word_class("ordinal")
    named = {word for word in has if not word.isdigit()}
    return bool(named) and named < has and named <= _STEP | word_class("task")


def is_total(cell: str) -> bool:
    """Whether it says `total`, `total flow` or the like."""
    has = words_of(cell)
    beside = word_class("total", "beside_total", "flow") | _START | _END | {"in", "out", "area"}
    return bool(has & word_class("total")) and has <= beside


def plain(name: str) -> str:
    """A name's form for comparing: without letter case, full-width letters, spaces or a `.0`."""
    text = name if name.isascii() else unicodedata.normalize("NFKC", name)
    return re.sub(r"[\s_]|(?<=\d)\.0+$", "", text.casefold())
