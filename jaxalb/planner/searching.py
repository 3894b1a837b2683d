"""Solve and Stop, and picking one of a search's plans."""

from functools import partial

from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.settings import positive
from jaxalb.io.tables.cells import parse_number
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.problems import StraightLine
from jaxalb.planner.downloads import checked_result
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_plan_of_front, with_search
from jaxalb.planner.families import family_of
from jaxalb.planner.inputs import Record
from jaxalb.planner.session import Job, Session
from jaxalb.planner.worker import Reporter
from jaxalb.run.progress import Progress, Watcher
from jaxalb.run.result import Result
from jaxalb.run.solve import solve

_WARMING_SECONDS = 0.01  # of search, which leaves out loading and compiling


def start_search(session: Session, close: bool = False) -> None:
    """Search around the locks; and if `close`, for few changes from the plan that is shown."""
    draft = session.sound_draft
    question = family_of(draft.problem).question(draft, close)

    def take(result: Result) -> None:
        session.update(with_search(draft, result, whole_problem=question is draft.problem))

    def finish(result: Result) -> None:
        take(result)
        if not session.draft.faults:
            session.on_result(checked_result(session))

    task = partial(_search, question, bool(draft.locks), search_options(draft))
    session.start_job(Job("Searching", task, on_done=finish, on_progress=take))


def search_options(draft: Draft) -> Record:
    """The keywords of `solve` that the page's settings give, in place of the command's."""
    if not (text := draft.inputs.settings.get("seconds", "").strip()):
        return {}
    try:
        return {"seconds": positive("it", parse_number(text))}
    except InputError as error:
        raise InputError(f"Seconds of search: {error}") from None


def stop(session: Session, now: bool = False) -> None:
    """The best plan so far stays."""
    if now:
        session.interrupt_job()
    else:
        session.stop_job()


def pick(session: Session, index: int) -> None:
    session.update(with_plan_of_front(session.planned_draft, index))


def _search(question: Record, has_locks: bool, options: Record, reporter: Reporter) -> Result:
    try:
        problem = family_of(question).problem_of(question)
    except InputError as error:
        if has_locks:  # the tables are sound, so it is the locks that contradict them
            raise NoPlanError(str(error), proved=True) from None
        raise
    return solve(problem, **reporter.options | options, progress=reporter)


def warm_up(session: Session) -> None:
    """Let the idle worker load, or compile, the kernels that Solve will need."""
    if session.job is None:
        work = session.project.work
        session.worker.run(partial(_load_kernels, work.draft.problem if work else {}))


class _StopOnly(Watcher):
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter

    def wants_stop(self) -> bool:
        return self._reporter.wants_stop()

    def see(self, now: Progress, so_far: object) -> None:
        """Nobody waits for these plans."""


def _load_kernels(described: Record, reporter: Reporter) -> None:
    if reporter.options["algorithm"] != "auto":
        return
    if described:
        problem = family_of(described).problem_of(described)
    else:
        problem = StraightLine(Tasks([Task("only", [1])]), cycle_time=1)
    solve(problem, seconds=_WARMING_SECONDS, progress=_StopOnly(reporter), diagnose=False)
