"""The desk as the page draws it, and its plan as files."""

import tempfile
from pathlib import Path

from jaxalb.core.errors import InputError
from jaxalb.io.results.files import result_json
from jaxalb.io.tables.workbook import workbook_bytes
from jaxalb.lines.instance.options import OPTIONS
from jaxalb.planner.desk import Desk
from jaxalb.planner.draft import Draft, Record
from jaxalb.planner.families import family_of
from jaxalb.report import wording
from jaxalb.run.checking import check

FILES = {
    "result": "result.json",
    "workbook": "plan.xlsx",
    "report": "report.html",
    "drawing": "floor.dxf",
}


def plan_view(draft: Draft) -> Record:
    result = draft.result()
    figures = [
        [
            wording.objective_name(name),
            wording.number(value),
            "" if draft.faults else wording.verdict(result, result.best, name),
        ]
        for name, value in result.best["objectives"].items()
    ]
    family = family_of(draft.problem)
    return {"figures": figures, "faults": family.sentences(draft), **family.view(draft)}


def desk_view(desk: Desk) -> Record:
    view = {
        "version": desk.version,
        "job": desk.job,
        "name": desk.source.name,
        "family": desk.opened and desk.opened.family,
        "settings": desk.source.settings,
        "options": {name: option.form for name, option in OPTIONS.items() if option.form},
        "others": {role: path.name for role, path in desk.source.others.items()},
        **{name: getattr(desk, name) for name in ("table", "notes", "refusal", "messages")},
        "undo": desk.step > 0,
        "redo": desk.step + 1 < len(desk.steps),
    }
    if (draft := desk.draft) is None:
        return view
    view |= {"title": wording.title(draft.problem), "facts": wording.problem_facts(draft.problem)}
    if draft.plan is None:
        return view
    names = list(draft.front[0]["objectives"]) if draft.front else []
    view |= {
        "plan": plan_view(draft),
        "straight": draft.problem["kind"] == "straight",
        "touched": draft.edited or bool(draft.locks),
        "front": {
            "names": list(map(wording.objective_name, names)),
            "rows": [
                [wording.number(plan["objectives"][x]) for x in names] for plan in draft.front
            ],
        },
    }
    family = family_of(draft.problem)
    if other := desk.reference:
        alike = family.fits(other.problem | {"arrange": draft.problem.get("arrange")}, draft)
        moves = family.differences(other, draft) if alike else None
        view["comparison"] = {"plan": plan_view(other), "moves": moves}
    if desk.simulation and (desk.simulation[0].plan, desk.simulation[0].problem) == (
        draft.plan,
        draft.problem,
    ):
        from jaxalb.report.simulation.table import key_figures

        found = desk.simulation[1]
        view["simulation"] = {"figures": key_figures(found), "workstations": found.workstations}
    return view


def download(draft: Draft, kind: str) -> tuple[str, bytes]:
    """A file's name and its bytes. A plan with faults is only ever a table that says so."""
    if draft.faults:
        sheets = family_of(draft.problem).editable_sheets(draft)
        sentences = family_of(draft.problem).sentences(draft)
        listed = [["This plan breaks these rules"], *([sentence] for sentence in sentences)]
        return "plan-with-faults.xlsx", workbook_bytes({"Faults": listed, **sheets})
    result, name = draft.result(), FILES[kind]
    if faults := check(result):
        raise InputError("\n".join(faults))
    if kind == "result":
        return name, result_json(result).encode()
    from jaxalb import outputs

    write = {
        "workbook": outputs.write_plan,
        "report": outputs.write_report,
        "drawing": outputs.write_picture,
    }
    with tempfile.TemporaryDirectory() as folder:
        write[kind](result, Path(folder, name))  # type: ignore[operator]
        return name, Path(folder, name).read_bytes()
