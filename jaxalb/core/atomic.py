"""Replacing a file as a whole."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path


def draft_beside(target: Path) -> Path:
    return target.parent / f".jaxalb-{secrets.token_hex(6)}.tmp"


def replace_file(path: str | os.PathLike[str], data: bytes | memoryview) -> None:
    """Write the whole file or leave the old one as it was. Raises `OSError`."""
    target = Path(os.path.realpath(path))
    draft = draft_beside(target)
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
