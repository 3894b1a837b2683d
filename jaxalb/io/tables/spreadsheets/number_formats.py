"""What Excel's number formats say about a value, and ISO 8601 times as Excel's days."""

import datetime
import functools
import re

from jaxalb.io.tables.cells import unit_seconds

SECONDS_A_DAY = 86_400
DATE = "yyyy-mm-dd"
_HOURS_AND_MINUTES = 'h"時"mm"分"'
_WITH_SECONDS = 'h"時"mm"分"ss"秒"'
# A file gives only the id of a built-in format. These ids are those of Chinese, Japanese and Korean
# Excel (27 to 58) and of Thai Excel (59 to 81), which the libraries take for plain numbers.
_ASIAN_FORMATS = {
    **dict.fromkeys((*range(27, 37), *range(50, 59), 71, 72, 73, 74, 77, 81), DATE),
    **{32: _HOURS_AND_MINUTES, 33: _WITH_SECONDS},
    **{59: "0", 60: "0.00", 61: "#,##0", 62: "#,##0.00", 67: "0%", 68: "0.00%"},
    **{75: "h:mm", 76: "h:mm:ss", 78: "mm:ss", 79: "[h]:mm:ss", 80: "mm:ss.0"},
}
# Times in Chinese Excel, and dates in Japanese and Korean. A date is never in the first year.
_TIME_OR_DATE = {
    34: _HOURS_AND_MINUTES,
    35: _WITH_SECONDS,
    55: _HOURS_AND_MINUTES,
    56: _WITH_SECONDS,
}
_DAYS_A_YEAR = 366
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_DAY_ZERO = datetime.datetime(1899, 12, 30)


def asian_format(format_id: int, value: object) -> str | None:
    """The code of a built-in format of an Asian Excel, or None for another id."""
    if format_id in _TIME_OR_DATE and isinstance(value, int | float) and value < _DAYS_A_YEAR:
        return _TIME_OR_DATE[format_id]
    return _ASIAN_FORMATS.get(format_id)


@functools.lru_cache(maxsize=256)
def placeholders(number_format: str) -> str:
    """The format of a positive value in lower case, without its text, colours and locale."""
    return _LITERAL.sub("", number_format.lower()).split(";")[0]


def is_date(number_format: str) -> bool:
    return bool(re.search("[dy]|mmm", placeholders(number_format)))


def is_time(number_format: str) -> bool:
    return bool(re.search("[hms]", placeholders(number_format))) and not is_date(number_format)


def names_its_hours(number_format: str) -> bool:
    """Whether a word stands after the hours, as in 1時30分 or 1h30."""
    return bool(re.search(r'h\]?\s*(?:"\s*|\\)[^\W\d]', number_format.lower()))


@functools.lru_cache(maxsize=256)
def unit_shown(number_format: str) -> float | None:
    """The seconds in the unit of a format such as `0.0 "min"`."""
    literal = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])))
    return unit_seconds(literal.strip(". "))


def iso_days(text: str, day_zero: datetime.datetime = _DAY_ZERO) -> float:
    """A duration such as PT1M30S, a time of day, or a date. Raises `ValueError`."""
    if duration := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        length = days + (hours * 3600 + minutes * 60 + seconds) / SECONDS_A_DAY
        return -length if duration[1] else length
    if re.match(r"T?\d\d:", text):
        moment = datetime.datetime.combine(day_zero, datetime.time.fromisoformat(text))
    else:
        moment = datetime.datetime.fromisoformat(text)
    return (moment.replace(tzinfo=None) - day_zero) / datetime.timedelta(days=1)
