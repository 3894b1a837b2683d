"""Upkeep of JAX's cache of compiled programs, which JAX neither repairs nor trims by itself."""

import os
import re
import warnings
import zlib
from contextlib import suppress
from pathlib import Path

from jaxalb.core.atomic import remove_abandoned_drafts
from jaxalb.core.privacy import PRIVATE_FOLDER, is_private

MOST_BYTES = 512 * 2**20
UNREADABLE = re.compile(r"Error reading persistent compilation cache entry for '([^']*)'")
_SUFFIX = "-cache"


def own_folder() -> Path | None:
    """The cache folder of jaxalb, within its size limit. None if it cannot be made or trusted."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "jaxalb")
    try:
        folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    except OSError:  # a read-only home costs only time
        return None
    if not is_private(folder):
        cause = "others may write to this cache, so it is not used and each run compiles anew"
        warnings.warn(f"{folder}: {cause}; remove it, and a private one is made", stacklevel=2)
        return None
    remove_abandoned_drafts(folder)
    _trim(folder)
    return folder


def _trim(folder: Path) -> None:
    """Remove the entries that were used longest ago, until the rest fit the limit."""
    entries = []
    for path in folder.glob(f"*{_SUFFIX}"):
        with suppress(OSError):  # another run may be trimming too
            status = path.stat()
            entries.append((max(status.st_atime, status.st_mtime), status.st_size, path))
    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                path.unlink()


def remove_damaged(folder: Path, program: str) -> None:
    """Remove the unreadable entry of a program, so that JAX writes it anew.

    JAX names only the program, which has an entry for each size of problem. Those that fail their
    checksum go, or all of them if none does.
    """
    entries = [path for path in folder.glob(f"*{_SUFFIX}") if path.name.startswith(f"{program}-")]
    for path in [path for path in entries if not _is_whole(path)] or entries:
        with suppress(OSError):
            path.unlink()


def _is_whole(path: Path) -> bool:
    """Whether an entry passes its checksum."""
    try:
        zlib.decompress(path.read_bytes())
    except (OSError, zlib.error):
        return False
    return True
