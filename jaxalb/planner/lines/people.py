"""Moving people by hand, and marking who is absent."""

from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.crews import MOST_WORKERS
from jaxalb.lines.verify.line import Line
from jaxalb.planner.draft import Draft
from jaxalb.planner.drafting import with_inputs
from jaxalb.planner.inputs import Record
from jaxalb.planner.line_tables.edits import with_presence
from jaxalb.planner.lines.judging import editable, edited


def _refuse_unless_present(line: Line, person: str) -> None:
    if any(x["name"] == person for x in line.problem.get("absent", ())):
        raise InputError(f"{person} is absent: mark them as present first")
    if person not in line.staff:
        raise InputError(f"the staff has nobody called {person!r}")


def post(draft: Draft, person: str, workstation: int | None = None) -> Draft:
    """Send a person to a workstation, beside whoever is there; or, without one, to the bench."""
    arrangement = editable(draft)
    _refuse_unless_present(arrangement.line, person)
    target = None if workstation is None else arrangement.workstation(workstation)
    if target and person in target.staff:
        return draft
    for other in arrangement.workstations:
        other.staff = [name for name in other.staff if name != person]
    if target:
        target.staff.append(person)
    return edited(draft, arrangement)


def swap(draft: Draft, person: str, other: str) -> Draft:
    """Two people change places. Either may be on the bench."""
    arrangement, partners = editable(draft), {person: other, other: person}
    for name in partners:
        _refuse_unless_present(arrangement.line, name)
    for workstation in arrangement.workstations:
        workstation.staff = [partners.get(name, name) for name in workstation.staff]
    return edited(draft, arrangement)


def attend(draft: Draft, person: str, present: bool, workstation: int | None = None) -> Draft:
    """Set a person's cell in the staff's table. One who comes back may go to a workstation."""
    marked = replace(draft, inputs=with_presence(draft.inputs, person, present))
    if workstation is None or draft.input_faults:
        return marked
    marked = with_inputs(marked, marked.inputs)
    return post(marked, person, workstation) if marked.plan and not marked.input_faults else marked


def hires(line: Line) -> bool:
    """Whether a workstation may have several workers, who have no names."""
    return line.problem.get("max_workers", 1) > 1 and not line.staff


def workers(draft: Draft, workstation: int, more: int) -> Draft:
    arrangement = editable(draft)
    if not hires(arrangement.line):
        raise InputError("this line's workstations do not take a number of workers")
    target = arrangement.workstation(workstation)
    target.workers = min(max(target.workers + more, 1), MOST_WORKERS)
    return edited(draft, arrangement)


def posts(draft: Draft, person: str) -> Record:
    """The workstations at which a person can do every task."""
    arrangement = editable(draft)
    _refuse_unless_present(arrangement.line, person)
    times = arrangement.line.staff[person]
    able = [
        index
        for index, workstation in enumerate(arrangement.workstations)
        if all(times[key] is not None for key in workstation.tasks)
    ]
    return {"workstations": able, "stations": [], "gaps": []}
