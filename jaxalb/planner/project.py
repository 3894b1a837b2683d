"""A project: all the work that the planner keeps, and the format of its file.

The file is JSON. It names no path and holds no code.
"""

from dataclasses import dataclass, field

import msgspec
from msgspec import Struct

from jaxalb.core.errors import InputError
from jaxalb.io.tables.files import parse_json, refuse_other_format
from jaxalb.planner.draft import Draft
from jaxalb.planner.stored_drafts import StoredDraft, plain_value, restored_draft, stored_draft
from jaxalb.planner.tools.state import StoredTools, Tools, restored_tools, stored_tools

FORMAT = "jaxalb-project"
VERSION = 1
SUFFIX = ".jaxalb"
MOST_PROJECT_BYTES = 512 * 2**20
_MOST_EARLIER = 100  # each is built and judged whenever the project is opened
# What judging a plan raises if it is well formed, but of other tasks or machines than its problem.
_OF_A_MISFIT = (LookupError, ValueError, TypeError, ArithmeticError)


@dataclass(frozen=True)
class Work:
    """All that was done with one file or example."""

    draft: Draft
    tools: Tools = field(default_factory=Tools)
    origin: str = ""  # a digest of the inputs as they were first read

    @property
    def name(self) -> str:
        return self.draft.inputs.source.name


@dataclass(frozen=True)
class Project:
    work: Work | None = None
    earlier: tuple[Work, ...] = ()  # on the files that were open before, the latest first

    def __post_init__(self) -> None:
        _refuse_too_many(len(self.earlier))


def _refuse_too_many(earlier: int) -> None:
    if earlier > _MOST_EARLIER:
        cause = f"a project holds earlier work on at most {_MOST_EARLIER} files"
        raise InputError(f"{cause}: remove some, or begin another project")


class _StoredWork(Struct):
    draft: StoredDraft
    tools: StoredTools = msgspec.field(default_factory=StoredTools)
    origin: str = ""


class _StoredProject(Struct):
    format: str
    version: int
    work: _StoredWork | None = None
    earlier: list[_StoredWork] = []


def project_bytes(project: Project) -> bytes:
    work = _stored_work(project.work) if project.work else None
    earlier = [_stored_work(x) for x in project.earlier]
    return msgspec.json.encode(_StoredProject(FORMAT, VERSION, work, earlier), enc_hook=plain_value)


def _stored_work(work: Work) -> _StoredWork:
    return _StoredWork(stored_draft(work.draft), stored_tools(work.tools), work.origin)


def is_project(name: str, data: bytes) -> bool:
    return name.lower().endswith(SUFFIX) or f'"{FORMAT}"'.encode() in data[:100]


def project_of(data: bytes, name: str) -> Project:
    """The project in a file's bytes. Raises `InputError`, which names the file and the cause."""
    stored = _stored_project(data, name)
    try:
        _refuse_too_many(len(stored.earlier))
        work = _restored_work(stored.work) if stored.work else None
        return Project(work, tuple(_restored_work(x) for x in stored.earlier))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except _OF_A_MISFIT as error:
        cause = f"its plans do not fit its tables ({type(error).__name__}: {error})"
        raise InputError(f"{name}: the project is damaged: {cause}") from None


def _stored_project(data: bytes, name: str) -> _StoredProject:
    document = parse_json(data.decode("utf-8-sig", "replace"), name)
    refuse_other_format(document, name, "project file", FORMAT, VERSION)
    try:
        return msgspec.convert(document, _StoredProject)
    except msgspec.ValidationError as error:
        raise InputError(f"{name}: the project is damaged: {error}") from None


def _restored_work(stored: _StoredWork) -> Work:
    return Work(restored_draft(stored.draft), restored_tools(stored.tools), stored.origin)
