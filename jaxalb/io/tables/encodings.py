"""Bytes to text, for files saved by any spreadsheet in any country."""

import codecs
import re

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import note, warn
from jaxalb.io.tables.vocabulary import count_accented_words

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNS = "\xa0°±²³µ×½¼¾€£§®©™–—‘’“”„…«»•·ºª"
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
# A few accented letters are too little for a statistical detector, so Latin code pages are
# tried in order of likelihood, each against the letters of its languages.
_LATIN_LETTERS = {
    "cp1252": _WESTERN,
    "cp1254": "çğıİöşüâîû",
    "cp1250": "áäâăąčćçďđéěęëíîĺľłňńóôöőŕřšśşťţúůüűýžźż",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER_PAGES = ["cp874", "gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1253", "cp1255"]
_OTHER_PAGES += ["cp1256", "cp1257", "cp1258", "cp1250", "cp1252"]
_ALL_PAGES = [*_LATIN_LETTERS, *_OTHER_PAGES, "cp857", "cp852", "cp866", "koi8_r"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Thai syllables: a leading vowel, a consonant, a vowel mark, a tone mark, trailing vowels.
_THAI_TEXT = re.compile(
    "(?:[\u0e40-\u0e44]?[\u0e01-\u0e2e][\u0e31\u0e34-\u0e39\u0e47]?[\u0e48-\u0e4c]?"
    "[\u0e32\u0e33]?\u0e30?|[\u0e2f\u0e46\u0e50-\u0e59\0-\x7f])++"
)
# Where each double-byte code page keeps its everyday characters, the narrowest first.
_COMMON_CHARACTERS = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
}
_START_BYTES = 4096  # that are searched for the zeros of UTF-16
_BYTES_JUDGED = 2**20  # to find the code page
_LETTERS_JUDGED = 2000  # that are searched for known words


def decode(data: bytes, source: str) -> str:
    """The text, with `\\n` for every kind of line end. Warns if the encoding had to be guessed."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(encoding or _unmarked_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"{source}: damaged {error.encoding} at byte {error.start}") from None
        text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), source)
    text = text.rstrip("\0\x1a").replace("\ufeff", "")  # old programs pad the end
    if "\0" in text and re.search("[\x01-\x08]", text):
        raise InputError(f"{source}: this is not a text file")
    text = text.replace("\0", " ")  # fixed-width exports pad their cells with it
    return re.sub(r"\r{1,2}\n|\r", "\n", text)


def _unmarked_encoding(data: bytes) -> str:
    """For a file without a byte order mark: UTF-16 if it has many zero bytes, else UTF-8."""
    start = data[:_START_BYTES].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 8 <= len(start):  # ASCII in UTF-16 has a zero in every other byte
        return "utf-8"
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_legacy(data: bytes, source: str) -> str:
    """Decode bytes that are not valid UTF-8, by the likeliest code page, and say which."""
    if b"\0" in data and re.search(b"[\x01-\x08]", data):
        raise InputError(f"{source}: this is not a text file")
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(mixed))
    if len(re.findall("[\x80-\ud7ff]", mixed)) >= 2 * strays:
        warn(source, f"{strays} bytes are not UTF-8, and are read as cp1252")
        return _STRAY_BYTE.sub(
            lambda m: bytes([ord(m[0]) & 255]).decode("cp1252", "replace"), mixed
        )
    cells = [cell for cell in re.split(rb'[,;\t"\r\n]', data[:_BYTES_JUDGED]) if not cell.isascii()]
    words = b" ".join(dict.fromkeys(cells))
    # Words that are known, such as a header's, tell more than the statistics of a few letters.
    known = {page: _known_words(words, page) for page in [_code_page(words), *_ALL_PAGES]}
    encoding = max(known, key=known.__getitem__)
    if known[encoding]:  # Latin code pages share many letters, so a header may fit several
        tied = (page for page in _LATIN_LETTERS if known[page] == known[encoding])
        fitting = (p for p in tied if _is_latin(words.decode(p), _LATIN_LETTERS[p]))
        encoding = next(fitting, encoding)
    message = f"not UTF-8, so read as {encoding}"
    if known[encoding]:
        note(source, message)
    else:
        warn(source, f"{message}; if letters look wrong, save it as UTF-8")
    return data.decode(encoding, errors="replace")


def _known_words(words: bytes, page: str) -> int:
    """How many known words with accents the bytes hold under this code page."""
    try:
        return count_accented_words(words.decode(page)[:_LETTERS_JUDGED])
    except UnicodeDecodeError:
        return 0


def _code_page(words: bytes) -> str:
    """The likeliest code page by the bytes alone: Latin, Thai, East Asian, or any other."""
    high = _high_bytes(words)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", words)))
    if 4 * in_runs <= high:  # Latin text seldom has three accented letters in a row
        for page, letters in _LATIN_LETTERS.items():
            if _is_latin(words.decode(page, errors="replace"), letters):
                return page
    lone_letter = re.search(rb"[\x80-\xff][A-Za-z][\x80-\xff]", words)  # half of a double byte
    if not lone_letter and _THAI_TEXT.fullmatch(words.decode("cp874", errors="replace")):
        return "cp874"
    for page, common in _COMMON_CHARACTERS.items():
        uncommon = _high_bytes(re.sub(common, b"", words))
        if 20 * uncommon <= high:  # at most one in twenty
            return page
    from charset_normalizer import from_bytes

    match = from_bytes(words, cp_isolation=_OTHER_PAGES).best()
    return match.encoding if match else "cp1252"


def _high_bytes(data: bytes) -> int:
    """How many bytes are not ASCII."""
    return sum(byte > 127 for byte in data)


def _is_latin(text: str, letters: str) -> bool:
    """Whether the text needs only ASCII, these letters and common signs, in likely places."""
    usual = set(letters + letters.upper() + _SIGNS)
    out_of_place = re.search(r"[a-z]([À-ÖØ-Þ]|[³¹º]\w|[§°][a-z])", text)
    return not out_of_place and all(letter.isascii() or letter in usual for letter in text)
