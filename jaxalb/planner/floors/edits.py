"""What the user does to a layout by hand."""

from dataclasses import replace

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.io.tables.messages import note
from jaxalb.layout.instance.fields import LARGEST
from jaxalb.planner.draft import Draft
from jaxalb.planner.floors.boxes import (
    Boxes,
    boxes_of,
    machines_of,
    plan_of,
    turned,
    without_front,
)
from jaxalb.planner.floors.fronts import allowed_fronts, with_fronts, with_open_fronts
from jaxalb.planner.floors.judging import host_of, judged
from jaxalb.planner.floors.restating import freed, place_today, with_pin, with_today
from jaxalb.planner.inputs import Record

_DIGITS = 12  # so that many small steps end on a round place


def move(draft: Draft, machine: str, x: float, y: float, period: int = 0) -> Draft:
    """Put the machine's centre there. It gets the front that is best in its new place."""
    box = without_front(_box(draft, machine, period)) | _place(x, y)
    return _placed(draft, machine, period, box)


def shift(draft: Draft, machine: str, dx: float, dy: float, period: int = 0) -> Draft:
    """Move the machine by a step. It keeps a front that was chosen for it."""
    _refuse_unknown(draft, machine, period)
    box = with_open_fronts(draft, period)[machine]
    return _placed(draft, machine, period, box | _place(box["x"] + dx, box["y"] + dy))


def turn(draft: Draft, machine: str, period: int = 0) -> Draft:
    box = without_front(_box(draft, machine, period))
    if not machines_of(draft.problem)[machine].get("turn", True):
        raise InputError(f"machine {machine!r} may not be turned")
    return _placed(draft, machine, period, turned(box))


def face(draft: Draft, machine: str, period: int = 0) -> Draft:
    """Give the machine its next front, clockwise, even if the vehicle cannot reach that."""
    box = _box(draft, machine, period)
    if "front" not in box:
        raise InputError("a machine has a front only where there is a vehicle: enter its width")
    fronts = allowed_fronts(machines_of(draft.problem)[machine], box)
    following = dict(zip(fronts, fronts[1:] + fronts[:1], strict=True))
    layouts = _layouts(draft)
    layouts[period][machine] = box | {"front": following.get(box["front"], fronts[0])}
    return _with_plan(*_held(draft, layouts, machine, period, _is_pinned(draft, machine)))


def pin(draft: Draft, machine: str, period: int = 0) -> Draft:
    """Pin the machine where it stands, or unpin it."""
    _refuse_unknown(draft, machine, period)
    layouts, is_pinned = _layouts(draft), _is_pinned(draft, machine)
    draft = freed(draft, layouts[period])
    return _with_plan(*_held(draft, layouts, machine, period, not is_pinned))


def put_back(draft: Draft, machine: str, period: int = 0) -> Draft:
    """Put the machine at today's place."""
    _refuse_unknown(draft, machine, period)
    box = place_today(draft.problem, machines_of(draft.problem)[machine])
    if box is None:
        raise InputError(f"machine {machine!r} has no place today")
    return _placed(draft, machine, period, box)


def put_all_back(draft: Draft) -> Draft:
    today = host_of(draft.problem).today
    if today is None:
        raise InputError("not every machine has a place today")
    layouts = boxes_of(draft.problem, today)
    for name in draft.locks.keys() & layouts[0].keys():
        draft = with_pin(draft, name, layouts[0][name], is_pinned=True)
    return _with_plan(draft, plan_of(layouts))


def make_today(draft: Draft) -> Draft:
    """Take the layout, that of the first period, for today's. Later moves are counted from it."""
    layouts = _layouts(draft)
    draft = with_today(freed(draft, layouts[0]), layouts[0])
    note("The floor", "this layout is now today's, and the table of machines holds its places")
    return replace(_with_plan(draft, plan_of(layouts)), edited=False)


def _layouts(draft: Draft) -> list[Boxes]:
    assert draft.plan is not None
    return boxes_of(draft.problem, draft.plan)


def _refuse_unknown(draft: Draft, machine: str, period: int) -> None:
    layouts = _layouts(draft)
    if not 0 <= period < len(layouts):
        raise InputError(f"the plan has no period {period + 1}")
    if machine not in layouts[period]:
        raise InputError(f"there is no machine {machine!r}")


def _box(draft: Draft, machine: str, period: int) -> Record:
    _refuse_unknown(draft, machine, period)
    return _layouts(draft)[period][machine]


def _place(x: float, y: float) -> Record:
    checked = {axis: number(axis, at, -LARGEST, LARGEST) for axis, at in (("x", x), ("y", y))}
    return {axis: float(f"{at:.{_DIGITS}g}") for axis, at in checked.items()}


def _is_pinned(draft: Draft, machine: str) -> bool:
    return machine in draft.locks or "x" in machines_of(draft.problem)[machine]


def _placed(draft: Draft, machine: str, period: int, box: Record) -> Draft:
    """A pinned machine takes its pin along. Rows cannot hold a machine that is placed by hand."""
    layouts, boxes = _layouts(draft), with_open_fronts(draft, period)
    if "arrange" not in draft.problem:
        draft = freed(draft, layouts[period])
    layouts[period] = with_fronts(draft.problem, boxes | {machine: box})
    return _with_plan(*_held(draft, layouts, machine, period, _is_pinned(draft, machine)))


def _held(
    draft: Draft, layouts: list[Boxes], machine: str, period: int, is_pinned: bool
) -> tuple[Draft, Record]:
    """The draft with the machine pinned or not, and the plan. A pin holds in every period."""
    box = layouts[period][machine]
    if is_pinned:
        layouts = [boxes | {machine: box} for boxes in layouts]
    if is_pinned or _is_pinned(draft, machine):
        draft = with_pin(draft, machine, box, is_pinned)
    return draft, plan_of(layouts)


def _with_plan(draft: Draft, plan: Record) -> Draft:
    plan, faults = judged(draft.problem, plan)
    return replace(draft, plan=plan, faults=faults, edited=True)
