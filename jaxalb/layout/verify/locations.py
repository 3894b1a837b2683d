"""Where a solution puts each machine, worked out again, and the faults of those places."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from jaxalb.layout.verify.faults import FatalFault, Fault
from jaxalb.layout.verify.floors import floor_faults, stated_locations
from jaxalb.layout.verify.tolerances import VERSION_1_ERROR, Location, differences, slack

Record = dict[str, Any]


def machine_names(problem: Record) -> list[str]:
    if problem["kind"] == "plant":
        return [machine["id"] for machine in problem["machines"]]
    return problem["machines"]


def locate(problem: Record, period: int, entry: Record, version: int) -> dict[str, Location]:
    """Each machine's place in one layout of a solution. `period` counts from 1.

    A free floor and named sites state their places. Otherwise they follow from the order.
    """
    names = machine_names(problem)
    _refuse_wrong_order(period, entry["order"], names)
    if "arrange" not in problem and "sites" not in problem:
        return _PLACE[problem["kind"]](problem, entry["order"], version)
    _refuse_wrong_order(period, [machine["id"] for machine in entry["machines"]], names)
    if "arrange" in problem:
        return stated_locations(problem, entry)
    locations = {machine["id"]: {"site": machine["site"]} for machine in entry["machines"]}
    _refuse_wrong_sites(problem, period, locations)
    return locations


def _refuse_wrong_order(period: int, order: list[str], names: list[str]) -> None:
    """Raise `FatalFault` unless `order` lists each machine exactly once."""
    counts, known = Counter(order), set(names)
    for name in order:
        if name not in known:
            raise FatalFault(Fault("listing", f"there is no machine {name!r}", period=period))
    for name in names:
        if counts[name] != 1:
            cause = f"machine {name!r} is placed {counts[name]} times"
            raise FatalFault(Fault("listing", cause, (name,), period))


def _refuse_wrong_sites(problem: Record, period: int, locations: dict[str, Location]) -> None:
    """Raise `FatalFault` unless each machine has a site of its own, the fixed one if any."""
    sites, fixed = problem["sites"], problem.get("fixed", {})
    counts = Counter(location["site"] for location in locations.values())
    for name, location in locations.items():
        if location["site"] not in range(1, len(sites) + 1):
            cause = f"is on site {location['site']}, and there are {len(sites)}"
        elif counts[location["site"]] > 1:
            cause = "shares its site with another"
        elif name in fixed and sites[int(location["site"]) - 1] != fixed[name]:
            cause = f"is not on its fixed site {fixed[name]!r}"
        else:
            continue
        raise FatalFault(Fault("site", f"machine {name!r} {cause}", (name,), period))


def _in_rows(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    """The row and centre of each machine, when they fill the floor row by row in this order."""
    machines = {machine["id"]: machine for machine in problem["machines"]}
    gap, room = problem["floor"]["gap"], problem["floor"]["length"]
    rows: list[dict[str, float]] = [{}]
    x = gap
    for name in order:
        length = machines[name]["length"]
        if rows[-1] and x + length + gap > room + slack(room, version):
            rows.append({})
            x = gap
        rows[-1][name] = x + length / 2
        x += length + gap
    locations: dict[str, Location] = {}
    y = gap
    for number, row in enumerate(rows, 1):
        depth = max(machines[name]["width"] for name in row)
        locations |= {name: {"row": number, "x": x, "y": y + depth / 2} for name, x in row.items()}
        y += depth + gap
    return locations


def _on_sites(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    """The site of each machine, when they take the sites in this order."""
    return {name: {"site": site} for site, name in enumerate(order, 1)}


def _in_one_row(problem: Record, order: list[str], version: int) -> dict[str, Location]:
    """The centre of each machine, when they stand side by side in this order."""
    lengths = dict(zip(problem["machines"], problem["lengths"], strict=True))
    locations, x = {}, 0.0
    for name in order:
        locations[name] = {"x": x + lengths[name] / 2}
        x += lengths[name]
    return locations


_PLACE = {"plant": _in_rows, "sites": _on_sites, "single-row": _in_one_row}


def location_faults(
    problem: Record, entry: Record, locations: Record, version: int
) -> Iterator[Fault]:
    """Where one layout breaks the rules of the floor, or states a wrong position."""
    if "arrange" in problem:
        yield from floor_faults(problem, locations)
        return
    error = VERSION_1_ERROR if version == 1 else 0
    for stated in entry.get("machines", []):
        name = stated["id"]
        for fault in differences(f"machine {name!r}", stated, locations[name], error):
            yield fault._replace(machines=(name,))
    if problem["kind"] == "plant":
        floor = problem["floor"]
        for axis, side in (("x", "length"), ("y", "width")):
            far = max(locations[m["id"]][axis] + m[side] / 2 for m in problem["machines"])
            if far + floor["gap"] > floor[side] + 2 * slack(floor[side], version):
                needs = f"the layout needs a {side} of {far + floor['gap']:.12g}"
                yield Fault("floor", f"{needs}, and the floor has {floor[side]:.12g}")
