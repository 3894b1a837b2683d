"""Reading and writing whole files, within limits and with errors that name the file."""

import json
import os
import re
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxalb.core.atomic import replace_file, try_writing
from jaxalb.core.errors import InputError
from jaxalb.io.tables.encodings import decode

FilePath = str | os.PathLike[str]

MOST_BYTES = 64 * 2**20
DEEPEST_JSON = 64
# The closing quote is optional so that an unclosed string is passed over once, not per quote.
_JSON_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', re.DOTALL)


def read_bytes(path: FilePath, most: int = MOST_BYTES) -> bytes:
    """The bytes of a file. Refuses one that is unreadable, empty, or larger than `most`."""
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > most
            data = b"" if too_large else file.read(most + 1)  # a pipe states no size
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_cause(error)}") from None
    if too_large or len(data) > most:
        raise InputError(f"{path}: the file is larger than the limit of {most // 2**20} MiB")
    if not data:
        raise InputError(f"{path}: the file is empty")
    return data


def read_text(path: FilePath) -> str:
    """The text of a file in any usual encoding, with `\\n` for every kind of line end."""
    return decode(read_bytes(path), str(path))


def read_json(path: FilePath, most: int = MOST_BYTES) -> Any:
    return parse_json(decode(read_bytes(path, most), str(path)), str(path))


def parse_json(text: str, source: str) -> Any:
    """The JSON document. Refuses deep nesting, and a key that has two different values."""
    depth = 0
    for match in _JSON_STRING_OR_BRACKET.finditer(text):
        if match.lastindex:
            depth += 1 if match.lastindex == 1 else -1
            if depth > DEEPEST_JSON:
                raise InputError(f"{source}: JSON nested deeper than the limit of {DEEPEST_JSON}")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        if re.search(r"\\u[dD][89a-fA-F]", text):  # half a surrogate pair cannot be printed
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        where = f"row {error.lineno}, column {error.colno}"
        raise InputError(f"{source}, {where}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{source}: not valid JSON: {error}") from None
    return document


def refuse_other_format(document: Any, source: str, kind: str, name: str, newest: int) -> None:
    """Refuse a JSON document that is not of the format `name`, in a version up to `newest`."""
    if not isinstance(document, dict) or document.get("format") != name:
        raise InputError(f'{source}: not a {kind}: it lacks "format": "{name}"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{source}: the version must be a whole number from 1")
    if version > newest:
        cause = f"version {version} of the format is newer than this jaxalb reads ({newest})"
        raise InputError(f"{source}: {cause}; upgrade jaxalb")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The fields of a JSON object. Raises `ValueError` if a key has two different values."""
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields and fields[name] != value:
            raise ValueError(f"the key {name!r} is given twice in one object")
        fields[name] = value
    return fields


def write_atomically(path: FilePath, data: bytes) -> None:
    """Write the whole file or leave the old one as it was."""
    try:
        if _is_stream(path):
            Path(path).write_bytes(data)
        else:
            replace_file(path, data)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None


def refuse_unwritable(
    outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None] = ()
) -> None:
    """Refuse an output that cannot be written, is named twice, or is an input under any name."""
    sources = [path for path in inputs if path is not None]
    earlier: list[FilePath] = []
    for path in outputs:
        if path is None:
            continue
        try:
            if _is_stream(path):
                continue
            if any(_same_file(path, source) for source in sources):
                raise ValueError("it is an input, and an output never overwrites one")
            if any(_same_file(path, other) for other in earlier):
                raise ValueError("it is named for two outputs")
            _try_writing(path)
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be written: {_cause(error)}") from None
        earlier.append(path)


def _try_writing(path: FilePath) -> None:
    """Raise the error that writing to this path would raise, without changing the file."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise ValueError("it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"there is no folder {Path(path).parent}")
    if target.exists():
        open(target, "ab").close()  # fails if it is read-only, or open in Excel on Windows
    try_writing(target)


def _is_stream(path: FilePath) -> bool:
    """Whether this is a device or a pipe, which is written to and never replaced."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    return stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)


def _same_file(one: FilePath, other: FilePath) -> bool:
    with suppress(OSError):
        return os.path.samefile(one, other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _cause(error: Exception) -> str:
    """The reason in an error, without the error number and the path that Python adds."""
    return error.strerror.lower() if isinstance(error, OSError) and error.strerror else str(error)
