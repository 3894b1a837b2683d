"""What the next pass of the beam should achieve, given the best plans and the bounds."""

import math

import numpy as np

from jaxalb.lines.host import Host
from jaxalb.lines.model import NEVER
from jaxalb.lines.search.front import Entry
from jaxalb.lines.search.recipes import Aim

PACKED = ("workstations", "positions", "cycle_time")
EVENED = ("variance", "imbalance")


def ticks_of(host: Host, time: float) -> int:
    return math.ceil(time * float(host.spec.ticks.scale) * (1 - 1e-12))


def first_aim(host: Host, evenly: bool) -> Aim:
    """Any complete plan, with as few broken rules as can be."""
    spec = host.spec
    work = int(spec.ticks.up.sum(1).max())
    aim = Aim(work if spec.ticks.cycle is None else spec.ticks.cycle)
    if not spec.stations:
        return aim
    spread = work / spec.size / 2 + 1 if evenly or spec.ticks.cycle is None else 0
    return aim._replace(workstations=spec.stations, exactly=True, spread=spread)


def _keeping(host: Host, entry: Entry, names: list[str]) -> Aim:
    """No worse than a plan in some of its objectives."""
    aim = first_aim(host, False)._replace(spread=0, strict=True)
    limits = {name: int(entry.objectives[name]) for name in names if name in PACKED[:2]}
    if "cycle_time" in names:
        aim = aim._replace(cycle=ticks_of(host, entry.objectives["cycle_time"]))
    return aim._replace(**limits)  # type: ignore[arg-type]


def packing_aim(
    host: Host, entry: Entry, tier: int, name: str, step: int, random: np.random.Generator
) -> Aim:
    """Better than a plan in one objective. A cycle time goes down by `step` ticks."""
    tiers = host.spec.tiers
    kept = [earlier for (earlier,) in tiers[:tier]]
    aim = _keeping(host, entry, kept + [other for other in tiers[tier] if random.random() < 0.5])
    count = int(entry.objectives.get("workstations", 0))
    full = name == "positions" and count == 2 * entry.objectives[name]
    if host.spec.shape.sided and full and ("workstations",) in tiers[tier + 1 : tier + 2]:
        # A position fewer means a workstation fewer, and that alone is worth having too.
        return aim._replace(positions=count // 2, workstations=count - 1)
    if name != "cycle_time":
        return aim._replace(**{name: int(entry.objectives[name]) - 1})  # type: ignore[arg-type]
    least = ticks_of(host, host.bounds.of(entry.objectives)[name])
    return aim._replace(cycle=max(least, ticks_of(host, entry.objectives[name]) - step))


def evening_aim(host: Host, entry: Entry, tier: int, random: np.random.Generator) -> Aim:
    """As many workstations as a plan has, with loads about as far from the mean as its own."""
    aim = _keeping(host, entry, [earlier for (earlier,) in host.spec.tiers[:tier]])
    loads = [station["load"] for station in entry.solution["workstations"]]
    spread = (np.std(loads) * float(host.spec.ticks.scale) + 0.5) * random.uniform(1, 5)
    return aim._replace(workstations=len(loads), positions=NEVER, exactly=True, spread=spread)
