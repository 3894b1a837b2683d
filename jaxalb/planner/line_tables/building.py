"""From a line's tables and settings to its problem."""

from collections.abc import Sequence
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.io.lines.setup_columns import column_named
from jaxalb.io.lines.task_ids import KnownIds
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.mix import shares_of
from jaxalb.lines.instance.stations import StationList
from jaxalb.lines.instance.tasks import Task, Tasks, find_faults
from jaxalb.lines.instance.ticks import standard_times
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.planner.inputs import Built, InputFault, Inputs, Record
from jaxalb.planner.line_tables.faults import cell_fault, faults_in, with_ids
from jaxalb.planner.line_tables.forms import table_forms
from jaxalb.planner.line_tables.others import are_malformed, others_of
from jaxalb.planner.line_tables.roles import OWN_COLUMN, STAFF, STATIONS, TASK_TABLES
from jaxalb.planner.line_tables.settings import (
    counted_columns,
    keywords_in,
    kind_of,
    setting_forms,
    unit_of,
)
from jaxalb.planner.line_tables.staff_cells import staff_faults, staff_in
from jaxalb.planner.line_tables.station_cells import setups_in, stations_in
from jaxalb.planner.line_tables.task_cells import heading_of, models_of, role_counted_as, task_in
from jaxalb.planner.listening import listening
from jaxalb.planner.tables.places import say_again, with_places


def build(inputs: Inputs) -> Built:
    if TASK_TABLES[0] not in inputs.tables:
        cause = inputs.source.as_read.question or "there are no tasks"
        return Built(None, faults=[InputFault(cause, TASK_TABLES[0])])
    faults = _faults_of_shape(inputs)
    try:
        with listening() as said:
            built = _built(inputs, faults)
        if built:
            say_again(with_ids(message, inputs) for message in said)
            return built
    except InputError as error:
        faults += faults_in(error, inputs)
    return Built(None, faults=with_places(faults, table_forms(inputs), setting_forms(inputs)))


def _faults_of_shape(inputs: Inputs) -> list[InputFault]:
    """Tables and columns that the line has no use for are refused, and not passed over."""
    faults = [InputFault("the project's file is damaged")] * are_malformed(inputs)
    forms = {form.name: form for form in table_forms(inputs)}
    for name, table in inputs.tables.items():
        if name not in forms:
            faults.append(InputFault(f"a line has no table {name!r}"))
        elif unknown := [role for role in table.roles if not forms[name].knows(role)]:
            faults.append(InputFault(f"the column {unknown[0]!r} is unknown", name))
        elif "time" in table.roles and models_of(table.roles):
            faults.append(InputFault("beside the models' times, remove the column Time", name))
    has_two, needs_two = TASK_TABLES[1] in inputs.tables, KINDS[kind_of(inputs)].lines > 1
    if has_two != needs_two:
        mend = "add the table" if needs_two else "choose two lines, or remove the table"
        faults.append(InputFault(f"{mend} “Second line”", role="line"))
    return faults


def _built(inputs: Inputs, faults: list[InputFault]) -> Built | None:
    """None if any cell or setting has a fault. All those are added to `faults`."""
    unit, keywords = unit_of(inputs), keywords_in(inputs, faults)
    stations, setups = stations_in(inputs, faults), setups_in(inputs, unit, faults)
    names = [name for name in TASK_TABLES if name in inputs.tables]
    rows = [_tasks_in(inputs, name, keywords, stations, faults) for name in names]
    if STAFF in inputs.tables:
        faults += staff_faults(inputs.tables[STAFF], unit)
    if faults:
        return None
    tables = [
        Tasks(own, models_of(inputs.tables[name].roles), source=name, unit=unit)
        for name, own in zip(names, rows, strict=True)
    ]
    try:
        changeovers = _changeovers(keywords.pop("changeover", {}), tables[0])
    except InputError as error:
        faults.append(InputFault(str(error), role="changeover"))
        return None
    if stations or setups or changeovers:
        tables[0] = replace(
            tables[0], station_list=stations, setups=setups, changeovers=changeovers
        )
    if STAFF in inputs.tables:
        standard = standard_times(tables[:1], shares_of(tables, keywords.get("mix"))[:1])
        staff, absent = staff_in(inputs.tables[STAFF], tables[0], standard)
        keywords |= {"staff": staff, "absent": absent or None}
    line = LINE_CLASSES[kind_of(inputs)](*tables, **keywords)
    return Built(_with_sources(line.describe(), others_of(inputs).sources))


def _changeovers(times: dict[str, float], tasks: Tasks) -> dict[str, float]:
    named = {column_named(name, tasks): time for name, time in times.items()}
    if len(named) < len(times):
        raise InputError("a column is given twice")
    return named


def _with_sources(problem: Record, sources: Sequence[str]) -> Record:
    lines = list(problem["lines"])
    for index, source in enumerate(sources[: len(lines)]):
        lines[index] = lines[index] | {"source": source}
    return problem | {"lines": lines}


def _tasks_in(
    inputs: Inputs,
    name: str,
    keywords: Record,
    stations: StationList | None,
    faults: list[InputFault],
) -> list[Task]:
    table, counted = inputs.tables[name], []
    for column, setting in counted_columns(keywords).items():
        if role := role_counted_as(column, table.roles):
            counted.append((column, role))
        else:
            own = [x.removeprefix(OWN_COLUMN) for x in table.roles if x.startswith(OWN_COLUMN)]
            advice = f"they have {', '.join(own)}" if own else "add it as a column of your own"
            cause = f"the {name} have no column {column!r} to count; {advice}"
            faults.append(InputFault(cause, role=setting))
    is_sided = KINDS[kind_of(inputs)].sided
    heading = heading_of(table.roles, unit_of(inputs), tuple(counted), stations, is_sided)
    # The names of stations cannot be judged while their list has faults.
    unjudged = ("current workstation", "fixed position") * (
        STATIONS in inputs.tables and stations is None
    )
    tasks = []
    for index, row in enumerate(table.rows):
        task, own_faults = task_in(row, index + 1, heading)
        tasks.append(task)
        faults += [InputFault(x, name, index, r) for r, x in own_faults if r not in unjudged]
    tasks = _with_known_predecessors(tasks)
    if faults:  # otherwise `Tasks` looks for these
        for row_number, cause in find_faults(tasks, models_of(table.roles)):
            if row_number:
                faults.append(cell_fault(inputs, name, row_number - 1, cause))
            else:
                faults.append(InputFault(cause, name))
    return tasks


def _with_known_predecessors(tasks: list[Task]) -> list[Task]:
    """A list that names an unknown task may be typed as in a file: `1 2`, `1-3` or `none`."""
    ids = {task.id for task in tasks}
    if all(ids.issuperset(task.predecessors) for task in tasks):
        return tasks
    known = KnownIds(ids)

    def read_loosely(task: Task) -> Task:
        try:
            return replace(task, predecessors=known.listed_in(", ".join(task.predecessors)))
        except InputError:
            return task

    return [task if ids.issuperset(task.predecessors) else read_loosely(task) for task in tasks]
