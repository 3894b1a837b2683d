"""Numbers and times as people type them."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable

from jaxalb.core.errors import InputError
from jaxalb.io.tables.vocabulary import translate, word_class

DAY = 86400.0  # marks a time in days, which is never converted: a working day has no fixed length
_UNITS = {
    word: seconds
    for name, seconds in (("sec", 1.0), ("min", 60.0), ("hours", 3600.0), ("days", DAY))
    for word in word_class(name)
} | {"m": 60.0}
DAYS_STAND_ALONE = "mixes days with another unit, but a working day has no fixed length"
DECIMALS = 9  # a computed time is rounded to so many, to drop the noise of floats
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[.,' ])\d{3}((?P=group)\d{3})*(?P<end>[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: thousands, or decimals
_CLOCK = re.compile(r"(?:(\d{1,9}):(?=[0-5]?\d:))?(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")
_AMOUNT = re.compile(r"([+-]?[\d.,]+) ?([^\d\s.,]+)\.? ?")
_LONGEST_NUMBER = 60
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_FULL_WIDTH_OFFSET = 0xFEE0  # from an ASCII character to its full-width form


def tidy(cell: str) -> str:
    """A cell without invisible marks or padding, its inner white space as plain spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return "\n".join(" ".join(line.split()) for line in cell.strip().splitlines())


def unit_seconds(word: str) -> float | None:
    """The seconds in the unit of time that a word names, in any known language; or None."""
    return _UNITS.get(word.casefold()) or _UNITS.get(translate(word))


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number shows beyond doubt, if any."""
    match = re.search(r"\d[\d.,]*\d|[.,]\d+", _plain_digits(text))
    if not match or _AMBIGUOUS.fullmatch(match[0]):
        return None
    marks = re.findall("[.,]", match[0])
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def parse_number(text: str, decimal: str | None = None) -> float:
    """A number with either decimal mark.

    `decimal` settles what 1,234 and 1.234 mean. Without it the first is refused; with "?", both.
    """
    digits = _plain_digits(text)
    if _AMBIGUOUS.fullmatch(digits):
        whole = re.sub("[.,]", "", digits)
        if decimal == "?" or (decimal is None and "," in digits):
            raise InputError(f"{text!r} may mean {whole} or {digits}0; write it as one of these")
        digits = digits if (decimal or ".") in digits else whole
    elif grouped := _GROUPED.fullmatch(digits):
        separator, decimals = grouped["group"], grouped["end"] or ""
        if not decimals.startswith(separator):
            digits = digits.replace(separator, "")
    if len(digits) > _LONGEST_NUMBER or not _PLAIN.fullmatch(digits):
        raise InputError(f"{shorten(text)!r} is not a number")
    value = float(digits.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large a number")
    return value + 0.0  # never -0.0


def column_decimal(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark of a column, for `parse_number`: "?" if in doubt, None if unknown."""
    if not separator:
        return None  # numbers from a workbook or JSON always come with a point
    distinct = set(cells)
    marks = {mark for mark in map(decimal_mark, distinct) if mark}
    if marks:
        return marks.pop() if len(marks) == 1 else "?"
    if separator == ";":  # the separator of countries that write a decimal comma
        return "?" if any("." in cell for cell in distinct) else ","
    return None


def parse_time(text: str, decimal: str | None = None) -> float:
    """A time such as 90, 4,5, 1:30, 0:01:30 or 1.5 min. Clock forms and units give seconds."""
    return time_with_unit(text, decimal)[0]


def time_with_unit(text: str, decimal: str | None = None) -> tuple[float, float | None]:
    """The time, and the seconds in the unit that it states (None for a bare number)."""
    digits = _plain_digits(text)
    if len(digits) <= _LONGEST_NUMBER:
        if _PLAIN.fullmatch(digits) or _GROUPED.fullmatch(digits):
            return parse_number(digits, decimal), None
        if clock := _CLOCK.fullmatch(digits):
            minutes = int(clock[1] or 0) * 60 + int(clock[2])
            return round(minutes * 60 + float(clock[3].replace(",", ".")), DECIMALS), 1.0
        digits = digits.removesuffix("?")  # as MS Project marks an estimate
        digits = re.sub("(?i)(work(ing)?|business) (?=day)", "", digits)
        amounts = [(number, unit_seconds(unit) or 0) for number, unit in _AMOUNT.findall(digits)]
        if amounts and not _AMOUNT.sub("", digits) and all(unit for _, unit in amounts):
            if len({unit == DAY for _, unit in amounts}) > 1:
                raise InputError(f"{text!r} {DAYS_STAND_ALONE}")
            seconds = sum(parse_number(number, decimal) * unit for number, unit in amounts)
            return round(seconds, DECIMALS), amounts[-1][1]
    raise InputError(f"{shorten(text)!r} is not a number or a time such as 90, 4.5 or 1:30")


@functools.lru_cache(maxsize=2**16)
def is_time(text: str) -> bool:
    """Whether `parse_time` can read the text. Any number is a time."""
    try:
        parse_time(text, ".")
    except InputError:
        return False
    return True


def is_zero(text: str) -> bool:
    """Whether this is 0, 0.00, 0:00 or 0 min."""
    return "0" in text and is_time(text) and not parse_time(text, ".")


def shorten(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def _plain_digits(text: str) -> str:
    """The text without Excel's leading apostrophe, and with full-width characters as ASCII."""
    text = tidy(text).removeprefix("'")
    if text.isascii():
        return text
    text = text.replace("\u2212", "-").replace("’", "'")
    return re.sub("[！-～]", lambda match: chr(ord(match[0]) - _FULL_WIDTH_OFFSET), text)
