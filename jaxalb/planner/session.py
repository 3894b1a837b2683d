"""A running planner: its project with the history, its file, and the job that is under way."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.planner.draft import Draft
from jaxalb.planner.history import History
from jaxalb.planner.inputs import Reader
from jaxalb.planner.listening import listening
from jaxalb.planner.project import Project, Work
from jaxalb.planner.project_files import ProjectFile, Recent
from jaxalb.planner.tools.state import Tools
from jaxalb.planner.worker import Task, Worker
from jaxalb.run.result import Result

JOB = "job"  # the author of the changes that no tab has made
OUR_FAULT = (
    "this is a fault in jaxalb, and not in your input. Your work is as it was. "
    "Please report it, with the details that the terminal shows"
)


@dataclass
class Job:
    """Work for the other process. Its handlers are called within a change of the session."""

    name: str  # as the page shows it: "Searching"
    task: Task
    on_done: Callable[[Any], None]
    on_progress: Callable[[Any], None] | None = None  # takes what the task tells on its way
    seconds: float = 0.0
    last_step: Project | None = None  # its own latest step, which its next one replaces


class Session:
    """Use it within `looking` or `changing`, which hold its lock."""

    def __init__(
        self,
        project: Project,
        file: ProjectFile,
        reader: Reader,
        worker: Worker,
        on_result: Callable[[Result], None] = lambda _: None,
    ) -> None:
        self.history = History(project)
        self.file = file
        self.reader = reader
        self.worker = worker
        self.on_result = on_result  # writes the command's outputs after a search
        self.on_change: Callable[[], None] = lambda: None  # works out what the page will show
        self.version = 0
        self.job: Job | None = None
        self.messages: list[str] = []  # of the last change
        self.no_plan: NoPlanError | None = None  # why the last search of this draft found none
        self.refused: Work | None = None  # a file with faults, until the user opens or drops it
        self.recent: list[Recent] = []  # the projects that may be taken up
        self._saved = project
        self._last_version_by: dict[str, int] = {}
        self._changed = threading.Condition(threading.RLock())
        self._reporting_job: Job | None = None

    @property
    def project(self) -> Project:
        return self.history.project

    @property
    def work(self) -> Work:
        if self.project.work is None:
            raise InputError("open a file or an example first")
        return self.project.work

    @property
    def draft(self) -> Draft:
        return self.work.draft

    @property
    def tools(self) -> Tools:
        return self.work.tools

    @property
    def sound_draft(self) -> Draft:
        """The draft, if its problem is that of its tables and settings."""
        if faults := self.draft.input_faults:
            raise InputError(f"mend this first: {faults[0].text}")
        return self.draft

    @property
    def planned_draft(self) -> Draft:
        if self.draft.plan is None:
            raise InputError("there is no plan yet: press Solve")
        return self.draft

    @property
    def valid_draft(self) -> Draft:
        """The draft, if it has a plan that keeps every rule of its tables and settings."""
        if self.sound_draft and self.planned_draft.faults:
            raise InputError("this plan breaks rules: mend them first, or press Solve")
        return self.draft

    def update(self, draft: Draft | None = None, tools: Tools | None = None) -> None:
        """Take a step that Undo takes back."""
        work = replace(self.work, draft=draft or self.draft, tools=tools or self.tools)
        self.update_project(replace(self.project, work=work))

    def update_project(self, project: Project) -> None:
        before, job = self.project, self._reporting_job
        if job and job.last_step is before:
            self.history.amend(project)
        else:
            self.history.add(project)
        if job and self.project is not before:
            job.last_step = self.project
        self._note_step_from(before)

    def travel(self, forward: bool) -> None:
        """Redo or undo a step."""
        before = self.project
        self.interrupt_job()
        if forward:
            self.history.redo()
        else:
            self.history.undo()
        self._note_step_from(before)

    def _note_step_from(self, before: Project) -> None:
        """What was being found for the earlier draft does not hold for another."""
        now = self.project
        if before.work and now.work and before.work.draft is now.work.draft:
            return
        self.no_plan = None
        if self.job and self._reporting_job is None:
            self.interrupt_job()

    def switch_to(self, project: Project, file: ProjectFile) -> None:
        """Go on with the project that was read from another file."""
        self.cancel_job()
        self.file.close()
        self.history, self.file, self._saved = History(project), file, project
        self.no_plan = self.refused = None

    def say(self, message: str) -> None:
        """Add a message to those of this change."""
        logging.getLogger("jaxalb").info("%s", message)

    @contextmanager
    def looking(self) -> Iterator[None]:
        with self._changed, listening():
            yield

    @contextmanager
    def changing(self, author: str) -> Iterator[None]:
        """A change by a tab or by the job. It is saved before anyone can see it.

        If it fails by a fault of ours, or cannot be shown, it is taken back and not saved.
        """
        with self._changed, listening() as said:
            history, file, refused = self.history.copy(), self.file, self.refused
            try:
                try:
                    yield
                except InputError as error:
                    said += [f"Error: {line}" for line in str(error).splitlines()]
                with listening():
                    self.on_change()
            except Exception:
                self.history, self.file, self.refused = history, file, refused
                self.no_plan = None
                raise
            if self.project is not self._saved or self.file.trouble:
                said += self.save()
            self.messages = list(dict.fromkeys(said))
            self.version += 1
            self._last_version_by[author] = self.version
            self._changed.notify_all()

    def save(self) -> list[str]:
        """Write the project's file. Returns what there is to say about that."""
        warning = self.file.save(self.project)
        self._saved = self.project
        return [f"Warning: {warning}"] if warning else []

    def authors_since(self, version: int) -> set[str]:
        return {author for author, last in self._last_version_by.items() if last > version}

    def wait_for_change(self, version: int, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.version != version, seconds)

    def start_job(self, job: Job) -> None:
        """It takes the place of the one that is under way."""
        self.job, self.no_plan = job, None
        self.worker.run(job.task, partial(self._receive, job))

    def stop_job(self) -> None:
        """End the job soon. One that tells of its plans may still hand in its last."""
        if self.job and self.job.on_progress:
            self.worker.stop()
            self.job.name = "Stopping"
        else:
            self.cancel_job()

    def interrupt_job(self) -> None:
        """Cancel the job for a step of the user's. Say so, unless it leaves a plan behind."""
        if self.job and self.job.last_step is None:
            self.say(f"Your change has stopped this before it had an answer: {self.job.name}.")
        self.cancel_job()

    def cancel_job(self) -> None:
        """End the job, and drop its further messages."""
        if self.job:
            self.worker.stop()
            self.job = None

    def _receive(self, job: Job, kind: str, content: Any) -> None:
        with self._changed:
            if self.job is not job:
                return
            if kind == "seconds":
                job.seconds = content
                return
            self._reporting_job = job
            try:
                with self.changing(JOB):
                    self._handle(job, kind, content)
            except Exception:
                self.cancel_job()
                with self.changing(JOB):
                    raise InputError(reported_as_ours(traceback.format_exc())) from None
            finally:
                self._reporting_job = None

    def _handle(self, job: Job, kind: str, content: Any) -> None:
        if kind == "progress":
            assert job.on_progress
            return job.on_progress(content)
        self.job = None
        if kind == "done":
            job.on_done(content)
        elif kind == "fault":
            raise InputError(reported_as_ours(content))
        elif isinstance(content, NoPlanError):
            self.no_plan = content
        else:
            raise content


def reported_as_ours(details: str) -> str:
    """Log a traceback on the terminal, and return what the page says of it."""
    print(f"jaxalb: a fault in the planner:\n{details}", file=sys.stderr, flush=True)
    return OUR_FAULT
