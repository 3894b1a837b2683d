"""Splitting a cell into words, and translating them by the data files in `io/vocabulary`."""

import functools
import re
import tomllib
import unicodedata
from importlib.resources import files

_LANGUAGES = {
    file.name: tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted((files("jaxalb.io") / "vocabulary").iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
}
_ENGLISH = _LANGUAGES.pop("english.toml")
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7a3]{2}")  # Thai and East Asian
_DOTTED = re.compile(r"(?i)\b(?:[a-z]\.){1,3}[a-z]\b")  # S.A.M.
_PLAIN_LETTERS = str.maketrans("ıđłĐŁ", "idlDL")
_LONGEST_GLUED = 29  # in letters, of a word that may be several written together
_LONGEST_PHRASE = 5  # in words
_LONGEST_TEXT = 120  # in letters; a longer cell is no header or label


@functools.cache
def word_class(*names: str) -> frozenset[str]:
    """The English words of these classes."""
    return frozenset(word for name in names for word in _ENGLISH["classes"][name].split())


def link_kinds(name: str) -> list[str]:
    """The abbreviations of `finish_to_start` links, or of the `other` kinds."""
    return str(_ENGLISH["links"][name]).split()


def _without_accents(text: str) -> str:
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", text).translate(_PLAIN_LETTERS)


def _foreign_words() -> dict[str, str]:
    """The English for each foreign entry. An entry that ends in * is a stem."""
    return {
        _without_accents(entry.strip()).casefold(): english
        for language in _LANGUAGES.values()
        for english, entries in language.items()
        for entry in entries.split(",")
    }


ENGLISH_WORDS = word_class(*_ENGLISH["classes"])
_FOREIGN = _foreign_words()
_STEMS = tuple(sorted((w[:-1] for w in _FOREIGN if w.endswith("*")), key=len, reverse=True))
_INSIDE_WORDS = re.compile(
    "|".join(sorted(filter(_UNSPACED.match, _FOREIGN), key=len, reverse=True))
)
# The words that are recognised when they are written together, as in `tasktime`.
_GLUED = word_class("task", "number", "name", "time", "predecessors", "successors", "station")
_GLUED |= word_class("spread", "sec", "min", "hours") - {"hour"}
_GLUED |= {"std", "standard", "cycle", "fixed", "current", "by", "on", "work", "immediate"}
_GLUED |= {"processing", "tmu", "ms", "cmin", "obs", "va", "nva", "outline", "level", "days"}
_GLUED |= {word for word, english in _FOREIGN.items() if english in _GLUED and len(word) > 2}


@functools.lru_cache(maxsize=4096)
def split_words(text: str) -> tuple[str, ...]:
    """`stdDuration_2 [s]` as std, duration, 2, s, and `Süre (dk)` as time, min."""
    if len(text) > _LONGEST_TEXT:
        return ()
    if not text.isascii():
        text = re.sub("^[Σ∑σ](?!\\w)", lambda m: "sigma " if m[0] == "σ" else "total ", text)
        text = _without_accents(re.sub("(?i)\\bn ?°", "no ", re.sub(r"(?<=\d)[ªº]", "", text)))
        text = _INSIDE_WORDS.sub(lambda match: f" {_FOREIGN[match[0]]} ", text)
    text = _DOTTED.sub(lambda match: match[0].replace(".", ""), text)
    text = re.sub(r"(?i)(?<=value)[ _-]?add\b", " added", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    words = re.findall(
        r"[^\W\d_]+|\d+|[#%]", re.sub(r"\(s\)|(?<=\w)['’]s\b|to finish", " ", text.casefold())
    )
    return _translated([part for word in words for part in _unglued(word)])


def _unglued(word: str) -> list[str]:
    """`tasktime` as task, time: capitals that marked the joins may have been lost."""
    is_known = word in _GLUED or word in ENGLISH_WORDS or word in _FOREIGN
    if not is_known and len(word) <= _LONGEST_GLUED:
        for cut in range(len(word) - 2, 1, -1):
            if word[:cut] in _GLUED and _GLUED.issuperset(rest := _unglued(word[cut:])):
                return [word[:cut], *rest]
    return [word]


def _translated(words: list[str]) -> tuple[str, ...]:
    """The words in English, longest phrases first. Unchanged unless one is surely foreign."""
    if all(word in ENGLISH_WORDS or not word.isalpha() for word in words):
        return tuple(words)
    pieces: list[tuple[str, str | None]] = []
    while words:
        sizes = range(min(_LONGEST_PHRASE, len(words)), 1, -1)
        size = next((n for n in sizes if _meaning(words[:n])), 1)
        pieces.append((" ".join(words[:size]), _meaning(words[:size])))
        words = words[size:]
    if any(english and piece not in ENGLISH_WORDS for piece, english in pieces):
        texts = [english or piece for piece, english in pieces]
    else:
        texts = [piece for piece, _ in pieces]
    return tuple(" ".join(texts).split())


def _meaning(words: list[str]) -> str | None:
    """The English for a foreign phrase, by its entry or by its stem; or None."""
    phrase = " ".join(words)
    if phrase in _FOREIGN or not phrase.startswith(_STEMS):
        return _FOREIGN.get(phrase)
    stems = (s for s in _STEMS if phrase.startswith(s) and " " not in phrase[len(s) :])
    return next((_FOREIGN[f"{stem}*"] for stem in stems), None)


def translate(word: str) -> str:
    """The English for one foreign word, or else the word in lower case."""
    plain = _without_accents(word).casefold()
    return _meaning([plain]) or plain


def count_accented_words(text: str) -> int:
    """How many known words need letters beyond ASCII. A wrong code page gives next to none."""
    words = {word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()}
    inside = set(_INSIDE_WORDS.findall(_without_accents(text)))
    spelt = [word.casefold().replace("i\u0307", "i").replace("ı", "i") for word in words]
    return len(inside) + sum(word.startswith(_accented()) for word in spelt)


@functools.cache
def _accented() -> tuple[str, ...]:
    """The vocabulary's words that need letters beyond ASCII, in scripts with spaces."""
    entries = ", ".join(e for language in _LANGUAGES.values() for e in language.values())
    words = re.findall(r"[^\W\d_]{2,}", entries.casefold().replace("ı", "i"))
    return tuple(word for word in words if not word.isascii() and not _UNSPACED.match(word))
