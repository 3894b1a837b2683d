"""From an instance to the annealing's terms, and the shapes of a walker's arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.kinds import CHANGE_NAMES
from jaxalb.lines.instance.limits import limited_columns
from jaxalb.lines.instance.slots import is_multi_manned, slots_of
from jaxalb.lines.kernels.annealing.changes import JOURNAL_FIELDS
from jaxalb.lines.kernels.annealing.roster import roster_fields
from jaxalb.lines.kernels.annealing.state import (
    CYCLE_TIME,
    FIRST_COLUMN,
    HELPERS,
    NONE,
    SUMMED_OBJECTIVES,
    Figures,
    Today,
)
from jaxalb.lines.kernels.line import NO_LIMIT, Line
from jaxalb.lines.kernels.station import station_fields


def ticks_in_a_unit(instance: Instance, name: str) -> float:
    """What turns an objective from the user's units into the kernels'."""
    if name.startswith("max_"):
        return float(limited_columns(instance)[name.removeprefix("max_")].scale)
    return float(instance.ticks.scale) ** {"cycle_time": 1, "variance": 2}.get(name, 0)


def code_of(instance: Instance, name: str) -> int:
    """The number by which the kernels know an objective."""
    if name.startswith("max_"):
        return FIRST_COLUMN + list(limited_columns(instance)).index(name.removeprefix("max_"))
    return CYCLE_TIME if name == "cycle_time" else SUMMED_OBJECTIVES.index(name)


def caps_of(instance: Instance, caps: Mapping[str, float]) -> Figures:
    """From caps in the user's units. Given numbers of stations and of changes are caps too."""
    given = {"positions": instance.most_positions, "changes": instance.most_changes}
    caps = {name: most for name, most in given.items() if most is not None} | dict(caps)
    ticks = (caps.get(x, NO_LIMIT) * ticks_in_a_unit(instance, x) for x in SUMMED_OBJECTIVES)
    return Figures(*(min(cap, NO_LIMIT) for cap in ticks))


def counts_changes(instance: Instance) -> bool:
    """Whether an objective or a limit is about changes to today's line."""
    names = {name for tier in instance.tiers for name in tier}
    return instance.most_changes is not None or not names.isdisjoint(CHANGE_NAMES)


def todays_posts(instance: Instance) -> Int[np.ndarray, " people"]:
    """Each person's slot, or NONE. Empty where today's people are not known."""
    position = np.array(instance.todays_posts or [], int)
    return np.where(position > 0, slots_of(instance, position), NONE)


def todays_slots(instance: Instance) -> Int[np.ndarray, " tasks"]:
    position = np.array([place[0] if place else 0 for place in instance.places])
    return np.where(position > 0, slots_of(instance, position), NONE)


def todays_sides(instance: Instance) -> Int[np.ndarray, " tasks"]:
    """Or operators. NONE where a task has none, or may have any."""
    if is_multi_manned(instance):
        return np.asarray(instance.todays_operator)
    letters = [place[1] if place and instance.kind.sided else "" for place in instance.places]
    return np.array([{"L": 0, "R": 1}.get(letter, NONE) for letter in letters])


def today_of(processor: Processor, instance: Instance) -> Today:
    side = todays_sides(instance)
    strands, strand = np.unique(
        side if instance.kind.sided else instance.line_of, return_inverse=True
    )
    return processor.struct(
        Today,
        position=todays_slots(instance),
        side=side,
        post=todays_posts(instance),
        on_the_line=int((todays_posts(instance) != NONE).sum()),
        strand=strand,
        is_bolted=instance.bolted,
        strands=0 if instance.bolted or is_multi_manned(instance) else len(strands),
    )


def walker_fields(
    instance: Instance, line: Line, slots: int, people: int, front_rows: int
) -> dict[str, Any]:
    """The shapes of a `Walker`'s arrays, for `PerThread`."""
    size, objectives = instance.size, sum(map(len, instance.tiers))
    has_teams, todays_positions = line.teams.size is not None, int(todays_slots(instance).max()) + 1
    by_slot = "tallies", "longest", "faulty", "faulty_index", "touched"
    return {
        "tasks": roster_fields(size, slots),
        "people": roster_fields(people, slots * line.operators + 1),
        **dict.fromkeys(("track", "side", "marks"), (size,)),
        "helpers": (size if has_teams else 0,),
        **dict.fromkeys((*by_slot, "new_tallies", "new_longest"), (slots,)),
        "journal": (3 * size + people, JOURNAL_FIELDS),  # three groups, or two whole stations
        "station": station_fields(line, instance.crews.most),
        "front": {
            "values": (front_rows, objectives),
            "is_new": (front_rows,),
            "plans": (front_rows, HELPERS + has_teams, size),
            "posts": (front_rows, people),
            "candidate": (objectives,),
            "shared": (todays_positions,),
            "chains": (todays_positions + 1,),
        },
    }
