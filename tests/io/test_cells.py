import pytest

from jaxalb import InputError
from jaxalb.io.tables.cells import parse_time


@pytest.mark.parametrize(
    "text, seconds",
    [
        *((text, 90) for text in ("90", " 90.0 ", "9e1", "1:30", "0:01:30", "1.5 min", "1m 30s")),
        *((text, 4.5) for text in ("4,5", "４．５", "'4.5", "0:04,5", "4.5s")),
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1 234,5", "1\xa0234.5", "1'234.5")),
        ("7:30:00", 27_000),
        ("7.5h", 27_000),
        ("0,125", 0.125),
    ],
)
def test_times(text, seconds):
    assert parse_time(text) == seconds


@pytest.mark.parametrize(
    "text",
    ["", "six", "nan", "inf", "1e999", "1:75", "1:3", "1_0", "4 5", "1,234", "5 kg", "1.2.3"],
)
def test_nonsense_is_refused(text):
    with pytest.raises(InputError):
        parse_time(text)
