"""The command's files and flags as a source that a project keeps, and such a source as flags."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import msgspec

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.core.errors import InputError
from jaxalb.io.results.files import MOST_RESULT_BYTES
from jaxalb.io.tables.files import read_bytes
from jaxalb.planner.inputs import Source, StoredFile

Flags = TypeVar("Flags", LineFlags, LayoutOptions)
_FILE_FLAGS = ("staff", "station_list", "setups", "precedence", "sizes")
_NO_FILE = "none"
_UNFIT_IN_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]|^\.+$')
_LONGEST_NAME = 60


def source_of(flags: Flags, family: str) -> Source:
    """A copy of each file, and each other flag as text."""
    paths = dict(zip(("main", "second"), flags.files or (), strict=False))
    reading = {"family": family}
    for name, value in vars(flags).items():
        if name in ("files", "example") or value is None or value is False:
            continue
        values = [str(x) for x in (value if isinstance(value, list) else [value])]
        if name not in _FILE_FLAGS:
            reading[name] = "true" if value is True else "\n".join(values)
            continue
        if _NO_FILE in values:
            reading[name] = _NO_FILE
        for number, path in enumerate((x for x in values if x != _NO_FILE), 1):
            paths[name if number == 1 else f"{name} {number}"] = path
    files = {
        role: StoredFile(Path(path).name, read_bytes(path, MOST_RESULT_BYTES))
        for role, path in paths.items()
    }
    return Source(flags.example or "", files, reading)


def written_files(source: Source, folder: Path) -> dict[str, str]:
    """Write the files under their own names, each into a numbered folder. Returns their paths."""
    paths: dict[StoredFile, str] = {}
    for file in source.files.values():
        if file not in paths:
            name = _UNFIT_IN_NAME.sub("_", file.name)[-_LONGEST_NAME:] or "file"
            path = folder / str(len(paths)) / name
            try:
                path.parent.mkdir()
                path.write_bytes(file.data)
            except OSError as error:
                raise InputError(f"{name}: cannot be read: {error.strerror}") from None
            paths[file] = str(path)
    return {role: paths[file] for role, file in source.files.items()}


def flags_of(source: Source, paths: dict[str, str], blank: Flags) -> Flags:
    """A source may come from someone else, so no path is ever taken from its text."""
    types, given = get_type_hints(type(blank)), dict[str, Any]()
    for name in (field.name for field in fields(blank)):
        is_list = types[name] == list[str] | None
        text = source.reading.get(name, "")
        if name in _FILE_FLAGS:
            values = [path for role, path in paths.items() if role.split(" ")[0] == name]
            if values := values + [_NO_FILE] * (text == _NO_FILE):
                given[name] = values if is_list else values[0]
        elif text:
            given[name] = _flag_value(name, text.split("\n") if is_list else text, types[name])
    files = [paths[role] for role in ("main", "second") if role in paths]
    given |= {"files": files or None, "example": source.example or None}
    return replace(blank, **given)


def _flag_value(name: str, text: str | list[str], kind: Any) -> Any:
    try:
        return msgspec.convert(text, kind, strict=False)
    except msgspec.ValidationError:
        raise InputError(f"the file cannot be read with {text!r} as its {name}") from None
