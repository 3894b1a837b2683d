"""Keeping two runs from overwriting each other's checkpoint."""

import os
import warnings

from jaxalb.core.errors import InputWarning
from jaxalb.core.file_claims import FileClaim
from jaxalb.run.checkpoint import refusal

_ADVICE = "give each run a checkpoint of its own"


class Claim(FileClaim):
    """One run's exclusive use of a checkpoint file. Create it before the file is read."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(path)
        self._lost = False

    def take(self) -> None:
        """Lock the file, or raise `InputError` if another run has locked it."""
        if not self.lock():
            raise refusal(self._path, f"is in use by another run; {_ADVICE}")

    def holds(self) -> bool:
        """Whether the run may still write. Warns once if another run has written the file."""
        if not self._lost and self.was_written_by_another():
            self._lost = True
            cause = "another run has written this checkpoint, so this one goes on without saving"
            warnings.warn(f"{self._path}: {cause}; {_ADVICE}", InputWarning, stacklevel=2)
        return not self._lost
