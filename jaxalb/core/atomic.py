"""Replacing a file as a whole."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path


def _draft_beside(target: Path) -> Path:
    return target.parent / f".jaxalb-{secrets.token_hex(6)}.tmp"


def try_writing(path: str | os.PathLike[str]) -> None:
    """Raise `OSError` if no file can be made in that folder."""
    draft = _draft_beside(Path(os.path.realpath(path)))
    draft.touch(exist_ok=False)
    draft.unlink()


def replace_file(path: str | os.PathLike[str], data: bytes | memoryview) -> None:
    """Write the whole file or leave the old one as it was. Raises `OSError`."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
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
