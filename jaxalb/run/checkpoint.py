"""A run's state as one NumPy archive, with no pickle, tied to its problem and settings."""

import dataclasses
import hashlib
import inspect
import io
import json
import os
import warnings
import zipfile
import zlib
from collections.abc import Collection, Mapping
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

from jaxalb.core.atomic import replace_file, try_writing
from jaxalb.core.errors import InputError

FORMAT = "jaxalb-checkpoint"
VERSION = 1
_STATE = "state/"
_MALFORMED = (ValueError, KeyError, TypeError, RuntimeError, SyntaxError, MemoryError, TokenError)
_SCHEDULE_SAMPLES = (0, 1, 3, 10, 30, 100, 300, 1000, 10_000, 100_000)


class Checkpoint(NamedTuple):
    """The contents of a checkpoint file."""

    identity: dict[str, Any]  # what must not change between the two parts of a run
    islands: int
    seconds: float
    history: np.ndarray
    state: dict[str, np.ndarray]


def digest(value: Any) -> str:
    """A fingerprint of JSON data. Fields called `source` are left out, since a file may move."""

    def bare(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: bare(x) for key, x in item.items() if key != "source"}
        return [bare(x) for x in item] if isinstance(item, list | tuple) else item

    return hashlib.sha256(json.dumps(bare(value), sort_keys=True).encode()).hexdigest()


def plain_settings(settings: Any) -> dict[str, Any]:
    """Settings as JSON. A schedule is represented by its values at a few generations."""
    if not isinstance(settings, Mapping):
        settings = {f.name: getattr(settings, f.name) for f in dataclasses.fields(settings)}

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping) or dataclasses.is_dataclass(value):  # a wrapped algorithm
            return plain_settings(value)
        if isinstance(value, tuple | list):
            return [plain(part) for part in value]
        if callable(value) and not _is_schedule(value):
            return getattr(value, "__qualname__", type(value).__name__)
        if callable(value):
            return [plain(value(np.int32(generation))) for generation in _SCHEDULE_SAMPLES]
        value = np.asarray(value).tolist()
        return float(f"{value:.7g}") if isinstance(value, float) else value

    return {name: plain(value) for name, value in settings.items()}


def _is_schedule(function: Any) -> bool:
    """Whether a function is one of the generation alone, and not an operator."""
    try:
        inspect.signature(function).bind(0)
    except TypeError:
        return False
    except ValueError:  # it has no signature to read
        pass
    return True


def write_checkpoint(path: str | os.PathLike[str], checkpoint: Checkpoint) -> None:
    """Replace the file atomically. A failure only warns, so that the search goes on."""
    identity, islands, seconds, history, state = checkpoint
    header = {"format": FORMAT, "version": VERSION, "islands": islands, "seconds": seconds}
    text = json.dumps({**header, "identity": identity})
    arrays: dict[str, Any] = {_STATE + name: array for name, array in state.items()}
    if any(np.asarray(array).dtype.hasobject for array in arrays.values()):
        raise ValueError("a checkpoint holds no objects, which NumPy would pickle")
    buffer = io.BytesIO()
    np.savez(buffer, header=np.array(text), history=history, **arrays)
    try:
        replace_file(path, buffer.getbuffer())
    except OSError as error:
        warnings.warn(f"{path}: the checkpoint was not written: {error.strerror}", stacklevel=2)


def refuse_unwritable(path: str | os.PathLike[str]) -> None:
    try:
        try_writing(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_checkpoint(
    path: str | os.PathLike[str], identity: dict[str, Any], earlier: Collection[str] = ()
) -> Checkpoint | None:
    """The checkpoint of this very run, or None if there is no file yet.

    `earlier` holds the digests that earlier releases gave the same problem.
    """
    if not Path(path).exists():
        return None
    try:
        with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
            header = json.loads(str(archive["header"]))
            if header["format"] != FORMAT:
                raise ValueError("it has another format")
            if header["version"] != VERSION:
                raise refusal(
                    path, f"has version {header['version']}; this release reads {VERSION}"
                )
            state = {n.removeprefix(_STATE): archive[n] for n in archive if n.startswith(_STATE)}
            counts = int(header["islands"]), float(header["seconds"])
            checkpoint = Checkpoint(dict(header["identity"]), *counts, archive["history"], state)
    except InputError:
        raise
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, *_MALFORMED) as error:
        raise refusal(path, f"is damaged or is no checkpoint ({type(error).__name__})") from None
    if any(checkpoint.identity.get("problem") == each for each in earlier):
        checkpoint.identity["problem"] = identity["problem"]
    # The problem and the wrapped algorithm are compared first: other differences follow from them.
    for name in {"problem": None, "inner": None, **identity, **checkpoint.identity}:
        saved, value = checkpoint.identity.get(name), identity.get(name)
        if saved != value and name in ("problem", "start"):
            raise refusal(path, f"belongs to another {name}")
        if saved != value and name == "inner" and None in (saved, value):
            raise refusal(path, f"is of a run {'with' if saved else 'without'} local search")
        if saved != value:
            name = "population" if name == "population_size" else name
            raise refusal(path, f"has other settings: {name} was {saved}, and is now {value}")
    return checkpoint


def refusal(path: str | os.PathLike[str], reason: str) -> InputError:
    """The error for a checkpoint that cannot be used."""
    return InputError(f"{path}: the checkpoint {reason}. It was left as it is.")
