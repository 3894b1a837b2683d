"""The tables and the settings as the page draws them. Each table's rows are a part."""

from collections.abc import Sequence

import msgspec

from jaxalb.io.lines.named_columns import ROLES
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import InputFault, Inputs, Record, Source, Table
from jaxalb.planner.language import in_page_words
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tables.forms import Setting, TableForm, forms_of
from jaxalb.planner.tables.places import place_of
from jaxalb.planner.tables.settings import faults_of_search, settings_of

_MOST_CELLS = 50_000  # of a table that is not needed, such as a matrix of set-ups


def parts(draft: Draft) -> Record:
    return _parts(draft.inputs, draft.input_faults)


@remembered()
def _parts(inputs: Inputs, faults: Sequence[InputFault]) -> Record:
    forms = forms_of(inputs.family).table_forms(inputs)
    settings = list(settings_of(inputs).values())
    held = [(form, inputs.tables[form.name]) for form in forms if form.name in inputs.tables]
    return {
        "settings": inputs.settings,
        "fields": [setting._asdict() for setting in settings],
        "tables": [_described(form, table) for form, table in held],
        "missing": [_outline(form) for form in forms if form.name not in inputs.tables],
        "marks": [
            _mark(fault, inputs, forms, settings) for fault in (*faults, *faults_of_search(inputs))
        ],
        "reading": _reading(inputs.source),
        **{f"rows of {x.name}": table.rows if _fits(x, table) else () for x, table in held},
    }


def _fits(form: TableForm, table: Table) -> bool:
    return form.needed or len(table.rows) * len(table.roles) <= _MOST_CELLS


def _outline(form: TableForm) -> Record:
    return {"name": form.name, "title": form.title, "upload": form.upload}


def _described(form: TableForm, table: Table) -> Record:
    return _outline(form) | {
        "rowName": form.row_name,
        "key": form.key,
        "prefix": form.prefix,
        "needed": form.needed,
        "hint": form.hint,
        "tooLarge": not _fits(form, table),
        "columns": [form.column(role)._asdict() for role in table.roles],
        "addable": [[x.role, x.title] for x in form.columns if x.role not in table.roles],
        "series": [[x.prefix, x.title] for x in form.series if x.title],
    }


def _mark(
    fault: InputFault, inputs: Inputs, forms: Sequence[TableForm], settings: Sequence[Setting]
) -> Record:
    cause = fault.text.removeprefix(place_of(fault, forms, settings))
    return fault._asdict() | {"text": in_page_words(cause, inputs)}


@remembered()
def _reading(source: Source) -> Record:
    seen = source.as_read
    view: Record = msgspec.to_builtins(seen)
    return view | {
        "question": in_page_words(seen.question),
        "rows": [row | {"notes": [*map(in_page_words, row["notes"])]} for row in view["rows"]],
        "choices": [*dict.fromkeys([*ROLES, *filter(None, seen.roles)])],
        "how": source.reading,
        "files": {role: file.name for role, file in source.files.items()},
    }
