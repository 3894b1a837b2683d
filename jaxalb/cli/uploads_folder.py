"""The planner's folder for uploads. A killed planner's goes when the next one starts."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from jaxalb.core.privacy import is_private

_PREFIX = "jaxalb-uploads-"
_LOCKED_WITHIN_SECONDS = 10  # of being made


@contextmanager
def uploads_folder() -> Iterator[Path]:
    for old in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(ImportError, OSError), _locked(old):
            if is_private(old) and time.time() - old.stat().st_mtime > _LOCKED_WITHIN_SECONDS:
                shutil.rmtree(old)
    with tempfile.TemporaryDirectory(prefix=_PREFIX) as folder, ExitStack() as held:
        with suppress(ImportError, OSError):  # without locks, no other planner removes it either
            held.enter_context(_locked(Path(folder)))
        yield Path(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Raises `OSError` if a running planner has the lock."""
    import fcntl

    handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(handle)
