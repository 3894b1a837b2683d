"""What a layout problem calls its sites, and what its cost is measured in."""

from typing import Any

from jaxalb.report.wording import number

Record = dict[str, Any]


def site_names(problem: Record) -> list[str]:
    return problem.get("sites") or [str(site + 1) for site in range(len(problem["distance"]))]


def is_priced(problem: Record) -> bool:
    """Whether `cost` is money. Otherwise it is flow times distance."""
    return "cost_per_metre" in problem or problem.get("handling_cost", 1) != 1


def periods_of(problem: Record) -> int:
    """The number of periods that the problem's flows cover."""
    if problem["kind"] == "plant":
        return len(problem["products"][0]["demand"])
    return len(problem["flows"]) if problem["kind"] == "sites" else 1


def cost_meaning(problem: Record) -> str:
    """One sentence on the unit of `cost`."""
    periods = periods_of(problem)
    span = f"over all {periods} periods" if periods > 1 else "in the period that the flows cover"
    moves = ", plus the moves between periods" if problem["relayout"] else ""
    if is_priced(problem):
        price = number(problem["handling_cost"])
        return f"Cost is money {span}: flow times metres, at {price} a metre{moves}."
    return f"Cost is measured in flow times metres, {span}{moves}."


def way_meaning(problem: Record) -> str:
    """One sentence on how a flow's length is measured, on a floor."""
    if width := problem.get("vehicle_width"):
        return (
            f"Each flow takes the shortest drive of a vehicle of width {number(width)}, from the "
            "front of one machine to that of the next."
        )
    if "arrange" not in problem:
        return ""
    along = ", along x and y" if problem["distance"] == "rectilinear" else ""
    way = f"Flows take the straight way between centres{along}, through whatever stands there"
    if problem["arrange"] == "blocks":
        return f"{way}."
    return f"{way}; --vehicle-width keeps aisles, and costs the real drive."


def holders(problem: Record, period: Record) -> list[str | None]:
    """The machine on each fixed site, or None for an empty site."""
    count = len(problem["distance"])
    if len(period["order"]) == count:
        return period["order"]
    on_site = {machine["site"]: machine["id"] for machine in period["machines"]}
    return [on_site.get(site) for site in range(1, count + 1)]


def has_listed_sites(problem: Record) -> bool:
    """Whether sites must be listed one by one: some are named, pinned or empty."""
    return problem["kind"] == "sites" and (
        bool(problem.keys() & {"sites", "fixed"})
        or len(problem["distance"]) > len(problem["machines"])
    )


def order_of(problem: Record, period: Record) -> list[str]:
    """The machines in their order, or the listed sites with their machines. Empty on a floor."""
    if "arrange" in problem or "order" not in period:
        return []
    if not has_listed_sites(problem):
        return period["order"]
    fixed = problem.get("fixed", {})
    return [
        f"{site}: {name or 'empty'}{' (fixed)' if name in fixed else ''}"
        for site, name in zip(site_names(problem), holders(problem, period), strict=True)
    ]
