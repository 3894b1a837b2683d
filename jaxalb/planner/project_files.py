"""Where a project is saved: in the file that the user names, or else in their data folder."""

import os
import re
import secrets
import stat
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from jaxalb.core.atomic import replace_file
from jaxalb.core.errors import InputError
from jaxalb.core.file_claims import FileClaim
from jaxalb.core.privacy import PRIVATE_FILE, PRIVATE_FOLDER
from jaxalb.io.tables.files import read_bytes
from jaxalb.planner.project import MOST_PROJECT_BYTES, SUFFIX, Project, project_bytes, project_of

_MOST_OFFERED = 8
_LONGEST_NAME = 40
_UNIQUE_ENDING = re.compile(r" \d{4}-\d\d-\d\d [0-9a-f]{6}$")


class Recent(NamedTuple):
    """A project in the data folder."""

    file: str  # its name there
    title: str
    saved: float  # in seconds since 1970


class ProjectFile:
    """Without a path, it takes a new name in the data folder when it is first saved."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.trouble = ""  # why the last save failed
        self._claim = FileClaim(path) if path else None

    def read(self) -> Project:
        """The project that the file holds, which no other planner may open from now on."""
        assert self.path and self._claim
        if not self._claim.lock():
            raise InputError(f"{self.path}: another planner has this project open; use its page")
        try:
            return project_of(read_bytes(self.path, MOST_PROJECT_BYTES), str(self.path))
        except BaseException:
            self.close()
            raise

    def save(self, project: Project) -> str:
        """Write the whole project or nothing. Returns a warning if it went to another file."""
        warning = ""
        if self._claim and self._claim.was_written_by_another():
            warning = f"something else has changed {self.path}, so it is left as it is"
            self.close()
            self.path = self._claim = None
        try:
            self._write(project)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            self.trouble = f"{self.path or data_folder()} cannot be written: {cause}"
        else:
            self.trouble = ""
        if warning and not self.trouble:
            warning += f"; your work is now saved in {self.path}"
        return warning

    def _write(self, project: Project) -> None:
        mode = None
        if self.path is None or self._claim is None:
            self.path, mode = _new_path(project.work.name if project.work else ""), PRIVATE_FILE
            self._claim = FileClaim(self.path)
        data = project_bytes(project)
        if len(data) > MOST_PROJECT_BYTES:  # it could not be opened again
            raise OSError(f"it would exceed {MOST_PROJECT_BYTES >> 20} MiB; delete some scenarios")
        replace_file(self.path, data, mode)
        self._claim.renew()

    def close(self) -> None:
        if self._claim:
            self._claim.release()


def data_folder() -> Path:
    return user_data_path("jaxalb", appauthor=False) / "projects"


def _new_path(name: str) -> Path:
    data_folder().mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    title = re.sub(r"[^\w. -]", "_", name)[:_LONGEST_NAME].strip(". ") or "project"
    return data_folder() / f"{title} {time.strftime('%Y-%m-%d')} {secrets.token_hex(3)}{SUFFIX}"


def recent_projects() -> list[Recent]:
    """The latest projects in the data folder, newest first."""
    found = []
    with suppress(OSError), os.scandir(data_folder()) as entries:
        for entry in entries:
            with suppress(OSError):  # it has just been removed
                status = entry.stat()
                if entry.name.endswith(SUFFIX) and stat.S_ISREG(status.st_mode):
                    title = _UNIQUE_ENDING.sub("", entry.name.removesuffix(SUFFIX))
                    found.append(Recent(entry.name, title, status.st_mtime))
    return sorted(found, key=lambda recent: recent.saved, reverse=True)[:_MOST_OFFERED]
