"""The two formats of the research literature: .alb and .IN2."""

import re
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.lines.alb_rules import RULE_SECTIONS, Line, with_rules
from jaxalb.io.lines.alb_setups import SETUP_SECTIONS, alb_setups
from jaxalb.io.tables.cells import parse_number, shorten
from jaxalb.io.tables.messages import note, warn
from jaxalb.lines.instance.tasks import MOST_TASKS, Fault, Task, Tasks, find_faults, refuse

_SECTIONS = (
    "number of tasks",
    "number of stations",
    "cycle time",
    "order strength",
    "task times",
    "task directions",
    "precedence relations",
    *RULE_SECTIONS,
    *SETUP_SECTIONS,
)
_REMARKS = re.compile(r"optimal .*value|rand(om)? seed")  # sections that set no rule
_ALB_START = re.compile(r"^[ \t]*<(number of tasks|number of stations|task times)>", re.I | re.M)
_LETTERS_JUDGED = 4096


def is_alb(text: str) -> bool:
    return bool(_ALB_START.search(text[:_LETTERS_JUDGED]))


def parse_alb(text: str, source: str) -> Tasks:
    """The tasks of an .alb file, with its rules, set-ups, cycle time and number of stations."""
    sections, faults = _sections(text, source)
    if "task times" not in sections:
        refuse(source, [*faults, Fault(0, "there is no section <task times>")])
    _refuse_too_many(len(sections["task times"]), source)
    tasks = [
        Task(name, (_number(time, row, faults),), row=row)
        for row, name, time in _pairs(sections["task times"], "a task and its time", faults)
    ]
    for row, fields in sections.get("number of tasks", []):
        if fields != [str(len(tasks))]:
            faults.append(Fault(row, f"{shorten(fields[0])} tasks are stated, {len(tasks)} given"))
    known = {task.id for task in tasks}
    sides = {}
    for row, name, side in _pairs(sections.get("task directions", []), "a task and a side", faults):
        sides[name] = side.upper()
        if name not in known:
            faults.append(Fault(row, f"a side is given for the unknown task {name!r}"))
    cycle_time = None
    for row, fields in sections.get("cycle time", []):
        repeated = cycle_time is not None
        cycle_time = _number(" ".join(fields), row, faults)
        if repeated or cycle_time <= 0:
            faults.append(Fault(row, "the cycle time must be one number above 0"))
    stations = None
    for row, fields in sections.get("number of stations", []):
        if stations is None and re.fullmatch("0*[1-9][0-9]{0,8}", " ".join(fields)):
            stations = int(fields[0])
        else:
            faults.append(Fault(row, "the number of stations must be one whole number above 0"))
    if "precedence relations" not in sections and "end" not in sections:
        faults.append(Fault(0, "the file stops before <precedence relations> and <end>"))
    tasks = [replace(task, side=sides.get(task.id, "")) for task in tasks]
    tasks, limits = with_rules(tasks, sections, faults)
    setups = alb_setups(sections, known, source, faults)
    rows = _with_arcs(tasks, sections.get("precedence relations", []), faults, source)
    ruled = [f"<{name}>" for name in RULE_SECTIONS if sections.get(name) and "number" not in name]
    if ruled:
        listed = ", ".join(f"{name}={most:g}" for name, most in limits.items())
        limited = f", with the limits {shorten(listed)}" if limits else ""
        note(source, f"the rules of {', '.join(ruled)} are kept{limited}")
    return Tasks(
        rows,
        cycle_time=cycle_time,
        source=source,
        stations=stations,
        limits=limits,
        own_rules=bool(ruled),
        setups=setups,
    )


def _sections(text: str, source: str) -> tuple[dict[str, list[Line]], list[Fault]]:
    """The rows of each section, and a fault for each section that is not supported."""
    sections: dict[str, list[Line]] = {}
    faults, remarks = [], []
    lines: list[Line] = []  # what stands above the first section is a title
    for row, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line.startswith("<") and line.endswith(">"):
            name = " ".join(line[1:-1].lower().split())
            lines = []
            if _REMARKS.fullmatch(name):
                remarks.append(shorten(line))
            elif "end" in sections:
                warn(source, f"{shorten(line)} stands after <end>, and is not read", [row])
            elif name in (*_SECTIONS, "end"):
                lines = sections.setdefault(name, [])
            else:
                faults.append(Fault(row, f"the section {shorten(line)!r} is not supported"))
        elif line and not line.startswith("#"):
            lines.append((row, line.split()))
    if remarks:
        note(source, f"not used: {', '.join(dict.fromkeys(remarks))}")
    return sections, faults


def parse_in2(text: str, source: str) -> Tasks:
    """The tasks of an .IN2 file: their number, a time in each row, then arcs up to -1,-1."""
    lines = [(row, line.split()) for row, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines or not re.fullmatch("[0-9]{1,9}", " ".join(lines[0][1])):
        row = lines[0][0] if lines else 1
        raise InputError(f"{source}, row {row}: an .IN2 file starts with the number of tasks")
    count = int(lines[0][1][0])
    _refuse_too_many(count, source)
    times, arcs = lines[1 : count + 1], lines[count + 1 :]
    faults: list[Fault] = []
    if len(times) < count:
        faults.append(Fault(lines[0][0], f"{count} tasks are stated, {len(times)} times given"))
    # An arc such as 1,2 must not pass for a time where a row is missing.
    faults += [
        Fault(row, f"expected the time of a task, not the arc {shorten(''.join(fields))!r}")
        for row, fields in times
        if "," in "".join(fields)
    ]
    tasks = [
        Task(str(number), (_number(" ".join(fields), row, faults),), row=row)
        for number, (row, fields) in enumerate(times, 1)
    ]
    ends = (i for i, (_, fields) in enumerate(arcs) if re.match("-1,?-1", "".join(fields)))
    return Tasks(_with_arcs(tasks, arcs[: next(ends, len(arcs))], faults, source), source=source)


def _refuse_too_many(count: int, source: str) -> None:
    if count > MOST_TASKS:
        raise InputError(f"{source}: {count:,} tasks are more than the limit of {MOST_TASKS:,}")


def _pairs(lines: list[Line], wanted: str, faults: list[Fault]) -> list[tuple[int, str, str]]:
    """Each row's number and its two fields. A row with more or fewer adds a fault."""
    pairs = []
    for row, fields in lines:
        if len(fields) != 2 or fields[0].endswith((",", ":", ";")) or fields[1].startswith(","):
            fields = re.split(r" ?[,:;] ?", " ".join(fields))
        if len(fields) == 2:
            pairs.append((row, fields[0], fields[1]))
        else:
            faults.append(Fault(row, f"expected {wanted}, not {shorten(','.join(fields))!r}"))
    return pairs


def _number(text: str, row: int, faults: list[Fault]) -> float:
    """The number; for other text a fault is added, and 1 stands in so that reading goes on."""
    try:
        return parse_number(text)
    except InputError as error:
        faults.append(Fault(row, str(error)))
        return 1.0


def _with_arcs(
    tasks: list[Task], arcs: list[Line], faults: list[Fault], source: str
) -> tuple[Task, ...]:
    """The tasks with their predecessors. Raises if there are faults, earlier ones included."""
    before: dict[str, dict[str, None]] = {task.id: {} for task in tasks}
    for row, first, second in _pairs(arcs, "two tasks such as 1,2", faults):
        unknown = [name for name in (first, second) if name not in before]
        faults += [Fault(row, f"the arc names the unknown task {name!r}") for name in unknown]
        if not unknown:
            before[second][first] = None
    rows = tuple(replace(task, predecessors=tuple(before[task.id])) for task in tasks)
    if faults:
        refuse(source, faults + find_faults(rows))
    return rows
