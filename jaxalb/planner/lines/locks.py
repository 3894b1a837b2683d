"""Locks. A locked task keeps its station and side; a locked workstation also takes no other."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.lines.verify.line import key_of
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.lines.judging import plan_of
from jaxalb.planner.lines.naming import name_of

TASK = "task"
WORKSTATION = "workstation"  # each task of a locked workstation has this lock


def names_of(entries: Iterable[Record]) -> list[str]:
    return [name_of(key_of(entry)) for entry in entries]


def is_locked(workstation: Record, locks: Mapping[str, str]) -> bool:
    return bool(locks) and all(locks.get(x) == WORKSTATION for x in names_of(workstation["tasks"]))


def sound_locks(plan: Record, locks: Mapping[str, str]) -> dict[str, str]:
    """The locks that mean something in this plan. Those of a project file may be anything."""
    if not locks:
        return {}
    placed, sealed = names_of(plan.get("unattended", ())), set()
    for workstation in plan["workstations"]:
        names = names_of(workstation["tasks"])
        placed += names
        if is_locked(workstation, locks):
            sealed.update(names)
    kept = (name for name in placed if locks.get(name) in (TASK, WORKSTATION))
    return {name: WORKSTATION if name in sealed else TASK for name in kept}


def locks_of(draft: Draft) -> dict[str, str]:
    return sound_locks(plan_of(draft), draft.locks)


def lock(draft: Draft, task: str | None = None, workstation: int | None = None) -> Draft:
    """Set a lock, or take it off if it is there. Freeing a task opens its workstation."""
    plan, locks = plan_of(draft), locks_of(draft)
    if task is not None and workstation is None:
        if locks.pop(task, None) is None:
            if not sound_locks(plan, {task: TASK}):
                raise InputError(f"there is no task {task!r} with a place to lock")
            locks[task] = TASK
    elif task is None and workstation is not None:
        locks = _with_workstation_toggled(plan["workstations"], workstation, locks)
    else:
        raise InputError("a lock is on either a task or a workstation")
    return replace(draft, locks=sound_locks(plan, locks))


def _with_workstation_toggled(
    workstations: list[Record], index: int, locks: dict[str, str]
) -> dict[str, str]:
    if not 0 <= index < len(workstations):
        raise InputError(f"there is no workstation {index + 1}")
    chosen = workstations[index]
    names = names_of(chosen["tasks"])
    if not is_locked(chosen, locks):
        return locks | dict.fromkeys(names, WORKSTATION)
    others = (x for x in workstations if x is not chosen and is_locked(x, locks))
    shared = {name for other in others for name in names_of(other["tasks"])}
    freed = set(names) - shared or set(names)
    return {name: how for name, how in locks.items() if name not in freed}
