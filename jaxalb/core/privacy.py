"""Whether a cache may be trusted. Its entries are code that will run."""

import os
import stat

PRIVATE_FOLDER = 0o700
PRIVATE_FILE = 0o600


def is_private(path: str | os.PathLike[str]) -> bool:
    """Whether a file or folder is this user's, and neither its group nor others may write it."""
    try:
        status = os.stat(path)
    except OSError:
        return False
    if not hasattr(os, "getuid"):  # Windows keeps its permissions elsewhere
        return True
    return status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
