"""Task ids, and the lists of them that people type as predecessors."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from jaxalb.core.errors import InputError
from jaxalb.io.tables.cells import shorten
from jaxalb.io.tables.vocabulary import link_kinds

_NOTHING = re.compile(
    r"[-‐-―−_./\\∅Øø ]*|none|no|nil|null|nan|n/?a|n\.a\.?|<na>|\\n|nothing|empty|blank"
    r"|no predecessors?|no successors?|keine?r?|aucune?|ningun[oa]|nenhuma?|geen|ingen|yok|brak|нет"
    r"|无|無|なし|ไม่มี|없음|tidak ada|nessun[oa]|não há|nao ha|sin predecesor(a|es|as)?",
    re.IGNORECASE,
)
_NO_LINK = re.compile(r"0+([.,]0+)?|start|begin|end|finish|false", re.IGNORECASE)
_WHOLE = re.compile(r"(\d+)[.,]00?")
_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+0\d")
_FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９．", "0123456789.")
_ERROR = re.compile(r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|#+)")
_CODE = re.compile(r"(\w{1,9} (?=\d{1,3}$))?[^\s:]*\d[^\s:]*")
_KINDS = "|".join(link_kinds("finish_to_start") + link_kinds("other"))
_ENGLISH_KINDS = ("fs", "ss", "ff", "sf")  # the others count only after a digit
_LAG_UNIT = r"(?: ?(?:%|[^\W\d_]+\b\.?)\??)"
_LAG = rf" ?[+\-−] ?\d+(?:[.,]\d+(?={_LAG_UNIT})|\.\d+)?"
# What a project plan writes after a task: 3FS, 3SS+2 days, 3 (FF), A10: FS 2, or 3+2d.
_QUALIFIER = re.compile(
    rf"(?:(?: ?[:(] ?| )?(?P<kind>{_KINDS})(?![^\W\d])|(?={_LAG}{_LAG_UNIT}))"
    rf"(?P<lag>{_LAG}{_LAG_UNIT}?|(?<=: FS) \d+{_LAG_UNIT}?)?\)?(?=$|[\s,;|\]])",
    re.IGNORECASE,
)
_JOINING_WORDS = ("and", "und", "et", "y", "e", "ve", "dan", "및", "และ")
_TITLES = ("task", "tasks", "step", "op", "operation", "element", "after", "row")
_MOST_WORDS_IN_ID = 12
_LONGEST_ID = 200  # in letters, as far as one is looked for before a qualifier


def means_nothing(cell: str) -> bool:
    """Whether the cell is blank, a dash, or a word such as `none` in a known language."""
    return bool(_NOTHING.fullmatch(cell.removesuffix(".")))


def means_no_link(cell: str) -> bool:
    """Whether a cell of links names no task: it means nothing, or says 0, `start` or `end`."""
    return means_nothing(cell) or bool(_NO_LINK.fullmatch(cell))


def is_spreadsheet_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def is_formula(cell: str) -> bool:
    """Whether this is a formula that numbers rows, such as =A2+1 or =ROW()-1."""
    return bool(re.fullmatch(r"(?i)=(\$?[A-Z]{1,3}\$?\d+ ?\+ ?\d+|ROWS?\(.*)", cell))


def is_code(name: str) -> bool:
    """Whether this looks like 7, B, OP 10 or 1.2 rather than like words."""
    short = len(name) <= 2 and name.isascii()
    return short or len(name) == 1 or bool(_CODE.fullmatch(name))


def without_zero_decimals(cell: str) -> str:
    """Excel's 3.0 and 3.00E+00 as 3."""
    cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH_DIGITS)
    if _EXPONENT.fullmatch(cell):
        return f"{float(cell.replace(',', '.')):.15g}"
    return match[1] if (match := _WHOLE.fullmatch(cell)) else cell


def plain_ids(cells: Iterable[str]) -> list[str]:
    """The ids of a column. 1.0 becomes 1, unless it stands among outline numbers such as 1.1."""
    ids = [" ".join(cell.split()) for cell in cells]
    plain = [without_zero_decimals(name) for name in ids]
    return ids if any(re.fullmatch(r"\d+[.,]\d+", name) for name in plain) else plain


def _loose(name: str) -> str:
    """An id without quotes, letter case, spaces and leading zeros, for comparing."""
    name = without_zero_decimals(name.strip("'\"“”‘’#").removesuffix("."))
    if name.isdigit():
        return name.lstrip("0") or "0"
    return name.casefold().replace(" ", "")


class QualifiedLink(NamedTuple):
    """A link of a project plan that says more than `this task comes first`."""

    text: str
    is_precedence: bool  # finish to start, with a lag


class KnownIds:
    """The ids of a table, and the ways in which a list may spell them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self.ids = set(ids) - {""}
        longest = max((name.count(" ") + 1 for name in self.ids), default=1)
        self._words = min(longest, _MOST_WORDS_IN_ID)  # in the longest id
        # These may part the ids of a list, since no id holds them.
        self._spare_marks = [mark for mark in "-." if not any(mark in name for name in self.ids)]
        self._rank = {n: i for i, n in enumerate(sorted(self.ids, key=lambda n: (len(n), n)))}
        self._has_commas = any("," in name for name in self.ids)
        self._loosely: dict[str, str | None] = {}  # None for a spelling that fits several ids
        for name in self.ids:
            self._loosely[_loose(name)] = None if _loose(name) in self._loosely else name
        for name in sorted(self.ids):  # a spreadsheet keeps a typed 1.10 as 1.1
            if re.fullmatch(r"\d+\.\d*[1-9]0+", name):
                self._loosely.setdefault(name.rstrip("0"), name)

    def find(self, name: str) -> str | None:
        """The id that is meant, forgiving letter case and zeros where only one id fits."""
        if name in self.ids:
            return name
        found = self._loosely.get(_loose(name))
        return None if found and " " in name and " " not in found else found

    def listed_in(self, cell: str) -> list[str]:
        """The tasks in a cell, an unknown one as it was typed. Refuses a list with two readings."""
        if cell in self.ids:
            return [cell]
        if (plain_list := self.plain_list(cell)) is not None:
            return plain_list
        if cell.startswith('["'):
            with suppress(ValueError, RecursionError):
                names = json.loads(cell)
                if all(isinstance(name, str) and name in self.ids for name in names):
                    return names
        plain, _ = self.split_qualifiers(cell)
        parts = self._joined(re.split(r"[,;|\n、，；]", plain), ", ")
        return list(dict.fromkeys(name for part in parts for name in self._tasks_in_part(part)))

    def plain_list(self, cell: str) -> list[str] | None:
        """The ids, if the cell holds only exact ids and separators. Long lists need this speed."""
        if self._has_commas or cell in self.ids:
            return None
        marks = "[,;|\n ]+" if self._words == 1 else " ?[,;|\n] ?"
        names = re.split(marks, cell[1:-1] if cell[:1] + cell[-1:] == "[]" else cell)
        return list(dict.fromkeys(names)) if self.ids.issuperset(names) else None

    def split_qualifiers(self, cell: str) -> tuple[str, list[QualifiedLink]]:
        """`2,3FS+1d` as `2,3`, and the links that have a lag or are not finish to start."""
        links: list[QualifiedLink] = []

        def without(match: re.Match[str]) -> str:
            """Nothing for a true qualifier, and the matched text if it may belong to an id."""
            before = cell[max(0, match.start() - _LONGEST_ID) : match.start()]
            head = re.split(r"[,;|\n\[]", before)[-1]  # the item of the list that it follows
            heads = [head.strip(), *head.split()[-1:]]
            kind = (match["kind"] or "fs").lower()
            name = next((name for name in heads if self.find(name)), "")
            glued = match["kind"] and match.start("kind") == match.start()
            if not head[-1:].isdigit() and (kind not in _ENGLISH_KINDS or not name):
                return match[0]
            if any(self.find(name + match[0]) for name in heads):
                return match[0]
            if match["kind"] and not glued and self.find(match["kind"]):
                return match[0]
            if not match["kind"] and self.find(match["lag"].lstrip(" +-−")):
                return match[0]
            is_precedence = kind in link_kinds("finish_to_start")
            if not is_precedence or re.search("[1-9]", match["lag"] or ""):
                links.append(QualifiedLink((name or heads[-1]) + match[0], is_precedence))
            return ""

        return (cell if cell in self.ids else _QUALIFIER.sub(without, cell)), links

    def _joined(self, pieces: list[str], glue: str) -> list[str]:
        """Put together again the pieces of an id that holds a separator, longest first."""
        pieces = [piece.strip() for piece in pieces if piece.strip()]
        joined, at = [], 0
        while at < len(pieces):
            sizes = range(min(self._words, len(pieces) - at), 1, -1)
            size = next((n for n in sizes if self.find(glue.join(pieces[at : at + n]))), 1)
            joined.append(glue.join(pieces[at : at + size]))
            at += size
        return joined

    def _tasks_in_part(self, part: str) -> list[str]:
        """The tasks in the text between two separators, which spaces may part further."""
        if found := self.find(part) or self.find(part.strip("[](){} ")):
            return [found]
        bare = re.sub(r"[\[\](){}\"']", " ", part).strip()
        if means_nothing(bare):
            return []
        words = self._joined(re.sub(r" ?(?:[-–~]|\.\.+| to ) ?", "-", bare).split(), " ")
        words[:-1] = [w for w in words[:-1] if w.lower() not in _TITLES or self.find(w)]
        names = [name for word in words for name in self._tasks_in_word(word)]
        return names if any(name in self.ids for name in names) or not names else [bare]

    def _tasks_in_word(self, word: str) -> list[str]:
        """The tasks in one word, such as `3`, `3/4` or `3-4`."""
        if found := self.find(word):
            return [found]
        if means_no_link(word) or word.lower() in _JOINING_WORDS:
            return []
        if re.fullmatch(r"\d{4}-\d\d-\d\d", word):
            raise InputError(f"the spreadsheet has turned this list into the date {word}")
        if len(pieces := re.split(r"[/+&\\]", word)) > 1:
            return [name for piece in pieces for name in self._tasks_in_word(piece)]
        for mark in self._spare_marks:
            names = [self.find(piece) or "" for piece in word.split(mark)]
            if all(names):
                self._refuse_two_readings(word, mark, names)
                return names
        return [word]

    def _refuse_two_readings(self, word: str, mark: str, names: list[str]) -> None:
        """Refuse `2-5`, which may be a range, and `2.1`, which may have been typed as 2,10."""
        if len(names) != 2:
            return
        first, last = names
        if mark == "." and (longer := {last + "0", last + "00"} & self.ids):
            other = f"{first} and {min(longer)}"  # typed as 2,10 and kept as the number 2.1
        elif mark == "-" and self._rank[last] - self._rank[first] > 1:
            other = f"all of {first} to {last}"
        else:
            return
        raise InputError(f"{shorten(word)!r} may mean {first} and {last}, or {other}; list the ids")
