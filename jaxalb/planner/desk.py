"""The planner's state: what is open, the history of drafts, and the job that is running."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.settings import positive, whole
from jaxalb.io.lines.telling import watching
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.draft import Draft, Record
from jaxalb.planner.families import family_of
from jaxalb.planner.reading import Opened, Source, listening, table_view
from jaxalb.planner.worker import Worker
from jaxalb.run.result import Result

_MOST_STEPS = 200


class Desk:
    """Its methods are called within `change`."""

    def __init__(
        self,
        opener: Callable[[Source], Opened],
        worker: Worker,
        folder: Path,
        on_result: Callable[[Result], None],
    ) -> None:
        self._opener, self._worker, self._on_result, self.folder = opener, worker, on_result, folder
        self._lock, self.version = threading.RLock(), 0
        self.source = Source()
        self.opened: Opened | None = None
        self.table: Record | None = None
        self.notes: list[str] = []  # of the reading
        self.refusal: list[str] = []  # of the source as it is now set
        self.messages: list[str] = []  # of the last action
        self.steps: list[tuple[Source, Draft]] = []
        self.step = -1
        self.job: Record | None = None
        self.reference: Draft | None = None
        self.simulation: tuple[Draft, Any] | None = None

    @property
    def draft(self) -> Draft | None:
        return self.steps[self.step][1] if self.steps else None

    @property
    def planned(self) -> Draft:
        if self.draft is None or self.draft.plan is None:
            raise InputError("there is no plan yet")
        return self.draft

    @contextmanager
    def look(self) -> Iterator[None]:
        with self._lock, listening():
            yield

    @contextmanager
    def change(self) -> Iterator[None]:
        with self._lock, listening() as said:
            try:
                yield
            except (InputError, NoPlanError) as error:
                said += [f"Error: {line}" for line in str(error).splitlines()]
            self.messages, self.version = self._plain(said), self.version + 1

    def _plain(self, messages: list[str]) -> list[str]:
        """Without the folders in which uploads are kept."""
        for path in (self.source.file, *self.source.others.values()):
            messages = [x.replace(str(path), path.name) if path else x for x in messages]
        return list(dict.fromkeys(messages))

    def _push(self, draft: Draft) -> None:
        if draft != self.draft:
            self.steps = [*self.steps[: self.step + 1], (self.source, draft)][-_MOST_STEPS:]
            self.step = len(self.steps) - 1

    def open(self, source: Source, solution: int = 0) -> None:
        opened = self._opener(source)
        self.stop(hear_out=False)
        self.opened, self.steps, self.step, self.reference = opened, [], -1, None
        self.source = replace(source, settings=opened.settings | source.settings)
        if stored := opened.stored:
            self.table, self.notes, self.refusal = None, [], []
            index = whole("--solution", solution + 1, 1, len(stored.solutions)) - 1
            self._take(Draft(stored.problem), stored, stored.problem, index)
        else:
            self.read(self.source)

    def read(self, source: Source) -> None:
        """Read again with other settings. The plan stays, and is judged anew, if it still fits."""
        assert self.opened is not None
        self.stop(hear_out=False)
        before, self.source, problem, today = self.draft, source, None, None
        with listening() as said, watching() as seen:
            try:
                problem, today = self.opened.problem(source)
                self.refusal = []
            except InputError as error:
                self.refusal = self._plain(str(error).splitlines())
        self.notes = self._plain(said)
        self.table = table_view(seen[0], self.refusal + self.notes) if seen else None
        if problem is None or (before and problem == before.problem):
            return
        family, draft = family_of(problem), Draft(problem)
        if before and before.plan and family.fits(problem, before):
            today, draft = before.plan, replace(draft, locks=before.locks, edited=before.edited)
        if today:
            plan, faults = family.judged(problem, today)
            draft = replace(draft, plan=plan, faults=faults)
        self._push(draft)

    def edit(self, action: Record) -> None:
        self.stop(hear_out=False)
        self._push(family_of(self.planned.problem).edited(self.planned, action))

    def travel(self, steps: int) -> None:
        self.stop(hear_out=False)
        self.step = min(max(self.step + steps, 0), len(self.steps) - 1)
        if self.steps and self.steps[self.step][0] != self.source:
            kept = self.steps, self.step
            self.read(self.steps[self.step][0])
            self.steps, self.step = kept

    def pick(self, index: int) -> None:
        self.stop(hear_out=False)
        draft = self.planned
        plan, faults = family_of(draft.problem).judged(draft.problem, draft.front[index])
        kept = draft.found and draft.found.solutions is draft.front and not faults
        self._push(
            replace(draft, plan=draft.front[index] if kept else plan, faults=faults, edited=False)
        )

    def solve(self, close: bool) -> None:
        if self.refusal or (draft := self.draft) is None:
            raise InputError("\n".join(self.refusal[:1]) or "open a file or an example first")
        question, options = family_of(draft.problem).question(draft, close), {}
        if seconds := self.source.settings.get("seconds"):
            options["seconds"] = positive("seconds", parse_number(seconds))
        base, start = self.steps[: self.step + 1], self.step

        def found(result: Result) -> None:  # each better plan takes the place of the last
            self.steps, self.step = base, start
            self._take(draft, result, question)

        def done(result: Result) -> None:
            found(result)
            if not self.planned.faults:
                self._on_result(self.planned.result())

        self._run({"problem": question, "options": options}, "Searching", plan=found, done=done)

    def _take(self, draft: Draft, result: Result, question: Record, index: int = 0) -> None:
        if question is draft.problem:
            draft = replace(draft, problem=result.problem, found=result)
        elif near := [x for x in ("changes", "moved") if x in result.best["objectives"]]:
            # Of the best in the first figure, the nearest.
            first = question["tiers"][0][0]
            scores = [(x["objectives"][first], x["objectives"][near[0]]) for x in result.solutions]
            index = scores.index(min(scores))
        plan, faults = family_of(draft.problem).judged(draft.problem, result.solutions[index])
        plan = result.solutions[index] if draft.found is result and not faults else plan
        self._push(replace(draft, plan=plan, faults=faults, front=result.solutions, edited=False))

    def simulate(self, cv: str, buffers: str) -> None:
        draft, sizes = self.planned, [parse_number(x) for x in buffers.replace(",", " ").split()]
        if draft.faults:  # an overloaded line can be run, but its plan is no result
            raise InputError("mend the broken rules first")
        places = [int(x) if x == int(x) else x for x in sizes]
        job = {"result": draft.result(), "cv": parse_number(cv or "0"), "buffers": places or 0}
        self._run(job, "Simulating", done=lambda found: setattr(self, "simulation", (draft, found)))

    def _run(self, job: Record, name: str, **handlers: Callable[[Any], None]) -> None:
        own = self.job = {"name": name, "seconds": 0.0}

        def hear(kind: str, content: Any) -> None:
            with self._lock:
                if self.job is not own:
                    return
                if kind == "progress":
                    own["seconds"] = content
                    return
                with self.change():
                    self.job = own if kind == "plan" else None
                    if kind == "error":
                        raise InputError(content)
                    handlers[kind](content)

        self._worker.run(job, hear)

    def stop(self, hear_out: bool = True) -> None:
        """The plan so far is kept. With `hear_out`, the search may still hand in its last."""
        self._worker.stop()
        if self.job and hear_out and self.job["name"] == "Searching":
            self.job["name"] = "Stopping"
        else:
            self.job = None
