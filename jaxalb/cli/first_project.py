"""The project with which `jaxalb open` begins: a stored one, a new one, or one with a new file."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import msgspec

from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import refuse_suffix
from jaxalb.cli.sources import read_flags
from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole
from jaxalb.planner.draft import Draft
from jaxalb.planner.listening import listening
from jaxalb.planner.opening import first_work, with_work
from jaxalb.planner.project import SUFFIX, Project, Work
from jaxalb.planner.project_files import ProjectFile

_NO_RESULT = "--solution picks a plan of a result file, and none is named"


class Beginning(NamedTuple):
    project: Project
    file: ProjectFile
    message: str = ""


def project_path(flag: str | None, line: LineFlags) -> tuple[str | None, LineFlags]:
    """The project's file, from the flag or the argument; and the flags without that argument."""
    refuse_suffix("--project", flag, SUFFIX)
    named = [file for file in line.files or () if file.lower().endswith(SUFFIX)]
    if flag is not None and Path(flag).exists() and not Path(flag).is_file():
        raise InputError(f"--project {flag}: this is a folder, a pipe or a device, and no file")
    if not named:
        return flag, line
    if line.files != named[:1] or line.example:
        raise InputError(f"{named[0]} is a project: name it alone, or after --project")
    if flag is not None and Path(flag).resolve() != Path(named[0]).resolve():
        raise InputError(f"--project {flag}: {named[0]} is a project, and keeps its own work")
    if not Path(named[0]).is_file():
        raise InputError(f"{named[0]}: cannot be read: there is no such file")
    return named[0], replace(line, files=None)


def beginning(
    path: str | None,
    line: LineFlags,
    plant: LayoutOptions,
    seconds: float | None,
    solution: int,
    folder: Path,
) -> Beginning:
    """A project's work is never replaced: it is taken up, or stays beside the new file."""
    file = ProjectFile(Path(path) if path else None)
    is_stored = path is not None and Path(path).is_file() and Path(path).stat().st_size > 0
    with listening():
        project = file.read() if is_stored else Project()
    message = ""
    if line.files or line.example:
        work = _work_of_flags(line, plant, solution, folder)
        project, message = _with_file(project, work)
    else:
        _refuse_flags_without_file(line, plant, is_stored)
        if solution > 1:
            raise InputError(_NO_RESULT)
    if project.work and seconds:
        draft = _with_seconds(project.work.draft, seconds)
        project = replace(project, work=replace(project.work, draft=draft))
    return Beginning(project, file, message)


def _work_of_flags(line: LineFlags, plant: LayoutOptions, solution: int, folder: Path) -> Work:
    if len(line.files or ()) > 2 or (line.files and line.example):
        raise InputError("name one file, two for parallel lines, or an --example")
    with listening() as said:
        opened = read_flags(line, plant, folder)
    if solution > 1:
        if opened.stored is None:
            raise InputError(_NO_RESULT)
        whole("--solution", solution, 1, len(opened.stored.solutions))
    with listening():
        return first_work(opened, said, solution - 1)


def _with_file(project: Project, new: Work) -> tuple[Project, str]:
    """The same file with the same flags finds the work that was done on it."""
    if project.work and project.work.origin == new.origin:
        return project, f"Your work on {new.name} is as you left it."
    for earlier in project.earlier:
        if earlier.origin == new.origin:
            return with_work(project, earlier), f"Your work on {new.name} is as you left it."
    joined = with_work(project, new)
    if project.work and len(joined.earlier) > len(project.earlier):
        kept = f"What you did before with {project.work.name} is kept, under Earlier work."
        return joined, f"{new.name} was read anew. {kept}"
    return joined, ""


def _refuse_flags_without_file(line: LineFlags, plant: LayoutOptions, is_stored: bool) -> None:
    given = vars(plant) | vars(line)
    defaults = vars(LayoutOptions()) | vars(LineFlags())
    names = [name for name in given if given[name] != defaults[name] and name != "files"]
    if names and is_stored:
        flag = "--" + names[0].replace("_", "-")
        raise InputError(f"{flag}: a project brings its own settings; change them on the page")
    if names:
        raise InputError("the flags of a line or a floor need its file, or an --example")


def _with_seconds(draft: Draft, seconds: float) -> Draft:
    settings = draft.inputs.settings | {"seconds": f"{seconds:g}"}
    return replace(draft, inputs=msgspec.structs.replace(draft.inputs, settings=settings))
