"""Replacing a file as a whole, so that not even a kill leaves part of one behind.

On Linux the draft has no name until it is complete. Elsewhere a kill can leave a hidden draft,
which a later run that writes to the folder removes.
"""

import os
import secrets
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_DRAFTS = ".jaxalb-{}.tmp"
_ABANDONED_AFTER_SECONDS = 600
_OPEN_FILES = "/proc/self/fd"
_USUAL_MODE = 0o666  # less the umask


def try_writing(path: str | os.PathLike[str]) -> None:
    """Raise `OSError` if no file can be made in that folder."""
    folder = Path(os.path.realpath(path)).parent
    if nameless := _nameless_file(folder, _USUAL_MODE):
        nameless.close()
    else:
        draft = _new_draft(folder)
        draft.touch(exist_ok=False)
        draft.unlink()
    remove_abandoned_drafts(folder)


def replace_file(
    path: str | os.PathLike[str], data: bytes | memoryview, mode: int | None = None
) -> None:
    """Write the whole file or leave the old one as it was. Raises `OSError`.

    The file keeps its permissions, unless `mode` gives others.
    """
    target = Path(os.path.realpath(path))
    draft = _new_draft(target.parent)
    if mode is None:
        with suppress(FileNotFoundError):
            mode = stat.S_IMODE(target.stat().st_mode)
    try:
        if not _write_and_then_name(draft, data, mode or _USUAL_MODE):
            with open(draft, "xb") as file:
                _write(file, data)
        if mode is not None:
            draft.chmod(mode)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def remove_abandoned_drafts(folder: Path) -> None:
    with suppress(OSError):
        for draft in folder.glob(_DRAFTS.format("[0-9a-f]" * 12)):
            with suppress(OSError):  # another user's, or gone already
                if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    draft.unlink()


def _new_draft(folder: Path) -> Path:
    return folder / _DRAFTS.format(secrets.token_hex(6))


def _nameless_file(folder: Path, mode: int) -> BinaryIO | None:
    """None where the system or the disk has no such files."""
    try:
        return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode), "wb")
    except (AttributeError, OSError):
        return None


def _write_and_then_name(draft: Path, data: bytes | memoryview, mode: int) -> bool:
    file = _nameless_file(draft.parent, mode)
    if file is None:
        return False
    with file:
        _write(file, data)
        try:
            # Python follows the link only when given a folder too; a full path overrides it.
            os.link(f"{_OPEN_FILES}/{file.fileno()}", draft, src_dir_fd=file.fileno())
        except OSError:
            return False
    return True


def _write(file: BinaryIO, data: bytes | memoryview) -> None:
    file.write(data)
    file.flush()
    os.fsync(file.fileno())
