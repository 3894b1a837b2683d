"""What the words of a row say: that it is a total, another figure, or a signature."""

import re
from collections.abc import Iterator, Sequence

from jaxalb.io.tables.cells import is_time
from jaxalb.io.tables.vocabulary import split_words, word_class

_TOTAL = word_class("total")
_NEUTRAL = word_class("beside_total", "task", "filler", "time", "standard", "sec", "min", "hours")
_NEUTRAL |= {"days", "cycle"}


def _labels(cells: Sequence[str]) -> Iterator[set[str]]:
    """The words of each cell of text, without what stands in brackets."""
    for cell in cells:
        if cell and not is_time(cell) and not re.fullmatch(r"[\d ,;]+", cell):
            yield set(split_words(re.sub(r"[(\[].*[)\]]", "", cell)))


def says_total(cells: Sequence[str]) -> bool:
    """Whether a cell says `Total`, `Sum of task times` or the like, and nothing else."""
    return any(words & _TOTAL and words <= _TOTAL | _NEUTRAL for words in _labels(cells))


def mentions_total(cells: Sequence[str]) -> bool:
    """True of `Total for the pump`, but also of a task such as `Check total length`."""
    return any(words & _TOTAL for words in _labels(cells))


def says_figure(cells: Sequence[str]) -> bool:
    """Whether a cell says `Average`, `Line efficiency` or the like, and nothing else."""
    figure = word_class("figure")
    allowed = figure | _NEUTRAL | word_class("figure_below_total")
    return any(words & figure and words <= allowed for words in _labels(cells))


def mentions_figure(cells: Sequence[str]) -> bool:
    """Whether any cell has a word such as `average`, `efficiency` or `total`."""
    figure = word_class("figure", "figure_below_total", "total")
    return any(words & figure for words in _labels(cells))


def is_signature(cells: Sequence[str]) -> bool:
    """Whether the row begins as `Prepared by`, `Date:` or `Rev` does."""
    first = next(filter(None, cells), "")
    label, colon, _ = first.replace("：", ":").partition(":")
    words = set(split_words(label))
    known = word_class("signature")
    return bool(words & known) and bool(colon or words <= known | {"by", "no", "on", "the"})
