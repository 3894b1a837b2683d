"""Keeping two processes from overwriting each other's file.

A process locks the file itself, so that a kill leaves neither a lock nor a lock file. That cannot
cover a file that is yet to be written, or a disk without locks. So before each write, it also
looks whether the file is still the one that it last saw.
"""

import os
from contextlib import suppress
from typing import BinaryIO


class FileClaim:
    """A claim on a file that is replaced as a whole. Make it before the file is read."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = path
        self._seen = self._stamp()
        self._locked: BinaryIO | None = None

    def lock(self) -> bool:
        """False only if another process has the lock."""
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

    def was_written_by_another(self) -> bool:
        return self._stamp() not in (None, self._seen)

    def renew(self) -> None:
        """After a write, which has put a new file in the place of the locked one."""
        self._seen = self._stamp()
        self.lock()

    def release(self) -> None:
        if self._locked:
            self._locked.close()
            self._locked = None

    def _stamp(self) -> tuple[int, int, int] | None:
        try:
            status = os.stat(self._path)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size
