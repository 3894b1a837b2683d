"""What the next pass of the beam should achieve, given the best plans and the bounds."""

import math
from typing import Any, NamedTuple

import numpy as np

from jaxalb.lines.host import HostData
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.kernel.model import FULL
from jaxalb.lines.search.plan_search import Entry

COUNTS = ("workstations", "positions", "workers", "copies")
PACKED = (*COUNTS, "cycle_time")  # the objectives that a pass can lower
EVENED = ("variance", "imbalance")


class Target(NamedTuple):
    """The most that a plan may have. Times are in ticks."""

    cycle: int
    workers: int = NEVER
    positions: int = NEVER
    exactly: bool = False  # all those workers must be used
    spread: float = 0.0  # above 0 to even the loads, about this far from the mean
    strict: bool = True  # drop a line that breaks a rule
    copies: int = NEVER
    pace: float = 0.0  # the mean, where crews are evened


def ticks_of(host: HostData, time: float) -> int:
    return math.ceil(time * float(host.instance.ticks.scale) * (1 - 1e-12))


def first_target(host: HostData, evenly: bool, strict: bool) -> Target:
    """Any complete plan."""
    instance, cycle = host.instance, host.instance.ticks.cycle
    work = int(instance.ticks.up.sum(1).max())
    target = Target(work if cycle is None else cycle, strict=strict)
    if instance.crews.flags:  # no merit closes their stations, so the cycle must
        workers = instance.headcount or instance.crews.people or NEVER
        cycle = FULL if cycle is None else cycle
        return Target(cycle, workers, exactly=bool(instance.headcount), strict=strict)
    if not instance.stations:
        return target
    evenly |= cycle is None and not host.relaxation.packings  # then nothing else closes a station
    spread = (work / instance.size / 2 + 1) * evenly
    return target._replace(workers=instance.stations, exactly=True, spread=spread)


def _field(host: HostData, name: str) -> str:
    """The part of a target that holds a count."""
    several = host.instance.crews.most > 1
    return name if name != "workstations" else "positions" if several else "workers"


def _no_worse(host: HostData, entry: Entry, names: list[str]) -> Target:
    most: dict[str, Any] = {_field(host, x): int(entry.objectives[x]) for x in names if x in COUNTS}
    if "cycle_time" in names:
        most["cycle"] = ticks_of(host, entry.objectives["cycle_time"])
    return first_target(host, False, True)._replace(spread=0, **most)


def packing_target(
    host: HostData, entry: Entry, tier: int, name: str, step: int, random: np.random.Generator
) -> Target:
    """Better than a plan in one objective. A cycle time goes down by `step` ticks."""
    tiers, value = host.instance.tiers, entry.objectives[name]
    kept = [x for (x,) in tiers[:tier]] + [x for x in tiers[tier] if random.random() < 0.5]
    target = _no_worse(host, entry, kept)
    if name == "cycle_time":
        least = ticks_of(host, host.bounds.of(entry.objectives)[name])
        return target._replace(cycle=max(least, ticks_of(host, value) - step))
    if name != "positions":
        fewer: dict[str, Any] = {_field(host, name): int(value) - 1}
        return target._replace(**fewer)
    count, next_tier = int(entry.objectives.get("workstations", 0)), tiers[tier + 1 : tier + 2]
    if host.instance.kind.sided and count == 2 * value and ("workstations",) in next_tier:
        # A position fewer means a workstation fewer, and that alone is worth having too.
        return target._replace(positions=int(value), workers=count - 1)
    return target._replace(positions=int(value) - 1)


def evening_target(host: HostData, entry: Entry, tier: int, random: np.random.Generator) -> Target:
    """As many workers as a plan has, with loads about as far from the mean as its own."""
    target = _no_worse(host, entry, [name for (name,) in host.instance.tiers[:tier]])
    stations, scale = entry.solution["workstations"], float(host.instance.ticks.scale)
    paces = [station.get("pace", station["load"]) for station in stations]
    spread = (np.std(paces) * scale + 0.5) * random.uniform(1, 5)
    if host.instance.crews.flags:
        target = target._replace(pace=np.mean(paces) * scale + random.normal() * spread / 6)
    positions = target.positions if host.instance.crews.most > 1 else NEVER
    workers = sum(station.get("workers", 1) for station in stations)
    return target._replace(workers=workers, positions=positions, exactly=True, spread=spread)
