"""Keeping two runs from overwriting each other's checkpoint.

A run locks the checkpoint itself, so that a kill leaves neither a lock nor a file. That cannot
cover a checkpoint that is yet to be written, or a disk without locks. So before each write, a run
also looks whether the file is still the one that it last saw.
"""

import os
import warnings
from contextlib import suppress
from typing import BinaryIO

from jaxalb.core.errors import InputWarning
from jaxalb.run.checkpoint import refusal

_ADVICE = "give each run a checkpoint of its own"


class Claim:
    """One run's exclusive use of a checkpoint file. Create it before the file is read."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = path
        self._seen = self._stamp()
        self._locked: BinaryIO | None = None
        self._lost = False

    def take(self) -> None:
        """Lock the file, or raise `InputError` if another run has locked it."""
        if not self._lock():
            raise refusal(self._path, f"is in use by another run; {_ADVICE}")

    def holds(self) -> bool:
        """Whether the run may still write. Warns once if another run has written the file."""
        if not self._lost and self._stamp() not in (None, self._seen):
            self._lost = True
            cause = "another run has written this checkpoint, so this one goes on without saving"
            warnings.warn(f"{self._path}: {cause}; {_ADVICE}", InputWarning, stacklevel=2)
        return not self._lost

    def renew(self) -> None:
        """Lock the new file that a write has put in the place of the locked one."""
        self._seen = self._stamp()
        self._lock()

    def release(self) -> None:
        if self._locked:
            self._locked.close()
            self._locked = None

    def _lock(self) -> bool:
        """Lock the file if that is possible here. False only if another run has the lock."""
        self.release()
        with suppress(ImportError, OSError):  # no file yet, or no locks here
            import fcntl

            self._locked = open(self._path, "r+b")  # noqa: SIM115 (NFS locks no read-only file)
            try:
                fcntl.flock(self._locked, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self.release()
                return False
        return True

    def _stamp(self) -> tuple[int, int, int] | None:
        """The file's inode, modification time and size, or None if there is no file."""
        try:
            status = os.stat(self._path)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size
