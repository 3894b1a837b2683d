"""What a floor's tables do not show: uncertain demand, breakdowns and chosen objectives."""

import math
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import note
from jaxalb.layout.instance.fields import LARGEST, refuse_large
from jaxalb.planner.floor_tables.roles import quantity_roles
from jaxalb.planner.inputs import Inputs, Record

Amount = Annotated[float, Meta(ge=0, le=1e3 * LARGEST)]


class Uncertain(Struct, omit_defaults=True):
    """One product's demand as it was drawn. Each list has an entry for each period."""

    forecast: list[Amount]
    planned: list[Amount]
    law: dict[str, str | list[Amount]] = {}
    draws: list[list[Amount]] = []


class Others(Struct, omit_defaults=True):
    down: dict[str, list[str]] = {}  # the machines that are out of service, by a period's role
    uncertain: dict[str, Uncertain] = {}  # by product
    probabilities: list[Amount] = []  # of the draws
    tiers: list[list[str]] = []  # unless they are the usual ones
    plain_price: bool = False  # the price was given as `handling_cost`


def others_in(inputs: Inputs) -> Others:
    try:
        return msgspec.convert(inputs.others, Others)
    except msgspec.ValidationError as error:
        raise InputError(f"what the project keeps beside the tables is damaged: {error}") from None


def others_of(problem: Record) -> Others:
    roles = quantity_roles(len(problem["down"]))
    draws = problem.get("draws", {"probability": [], "demand": []})
    uncertain = {
        product["id"]: Uncertain(
            product["forecast"],
            product["demand"],
            product.get("uncertainty", {}),
            [[period[column] for period in draw] for draw in draws["demand"]],
        )
        for column, product in enumerate(problem["products"])
        if "forecast" in product
    }
    return Others(
        {role: names for role, names in zip(roles, problem["down"], strict=True) if names},
        uncertain,
        draws["probability"],
        [] if problem["tiers"] == [objectives_of(problem)] else problem["tiers"],
        "cost_per_metre" not in problem and problem["handling_cost"] != 1,
    )


def objectives_of(problem: Record) -> list[str]:
    """All that this problem can be asked to minimize."""
    has_today = any("current_x" in machine for machine in problem["machines"])
    return ["cost", *["worst_cost"] * ("draws" in problem), *["moved"] * has_today]


def with_others(problem: Record, others: Others, roles: list[str]) -> Record:
    """The problem of certain demand, with what was kept beside the tables. Each part is said."""
    if "cost_per_metre" in problem and others.plain_price and problem["handling_cost"] != 1:
        problem = {key: x for key, x in problem.items() if key != "cost_per_metre"}
    if count := sum(map(len, problem["down"])):
        note("Kept as read", f"the times when machines are out of service ({count} in all)")
    if others.uncertain:
        problem = problem | _drawn(problem["products"], others, roles)
        note("Kept as read", "how demand varies. It is scaled with a quantity that you change")
    possible = objectives_of(problem)
    tiers = [[name for name in tier if name in possible] for tier in others.tiers]
    if tiers := [tier for tier in tiers if tier]:
        listed = [name for tier in tiers for name in tier]
        if len(set(listed)) < len(listed):
            raise InputError("the project names an objective twice")
        order = ", then ".join(" and ".join(tier) for tier in tiers).replace("_", " ")
        note("Kept as read", f"what is minimized, which is {order}")
    return problem | {"tiers": tiers or [possible]}


def _drawn(products: list[Record], others: Others, roles: list[str]) -> Record:
    count = len(others.probabilities)
    _refuse_misfit(others, roles)
    refuse_large("draws, periods and products", count * len(roles) * len(products))
    if any(min(product["demand"]) < 0 for product in products):
        raise InputError("demand is uncertain here, so no quantity can be below 0")
    if certain := [x["id"] for x in products if x["id"] not in others.uncertain]:
        note("Demand", f"that of {', '.join(certain)} is taken as certain")
    described, draws = [], []
    for product in products:
        own = _scaled(others.uncertain.get(product["id"]), product["demand"], count)
        law = {"uncertainty": own.law} if own.law else {}
        described.append(product | law | {"forecast": own.forecast, "demand": own.planned})
        draws.append(own.draws)
    if not count:
        return {"products": described}
    demand = [list(map(list, zip(*draw, strict=True))) for draw in zip(*draws, strict=True)]
    return {"products": described, "draws": {"probability": others.probabilities, "demand": demand}}


def _refuse_misfit(others: Others, roles: list[str]) -> None:
    for own in others.uncertain.values():
        if roles != quantity_roles(len(own.forecast)):
            raise InputError(
                f"demand was drawn for {len(own.forecast)} periods, so none can be added or removed"
            )
        spreads = [x for x in own.law.values() if isinstance(x, list)]
        is_ragged = any(len(x) != len(roles) for x in (own.planned, *own.draws, *spreads))
        if is_ragged or len(own.draws) != len(others.probabilities):
            raise InputError("the project's draws of demand are damaged")
    if others.probabilities and not math.isclose(math.fsum(others.probabilities), 1, rel_tol=1e-6):
        raise InputError("the probabilities of the project's draws do not sum to 1")


def _scaled(kept: Uncertain | None, forecast: list[float], count: int) -> Uncertain:
    """The draws in proportion to a new forecast. One that was 0 has no spread to scale."""
    if kept is None:
        return Uncertain(forecast, forecast, {}, [forecast] * count)
    if kept.forecast == forecast:
        return kept
    pairs = list(zip(kept.forecast, forecast, strict=True))
    factors = [new / old if old else float(not new) for old, new in pairs]
    fresh = [0.0 if old else new for old, new in pairs]

    def spread(values: list[float]) -> list[float]:
        return [x * factor for x, factor in zip(values, factors, strict=True)]

    def demand(values: list[float]) -> list[float]:
        return [x + more for x, more in zip(spread(values), fresh, strict=True)]

    law = {key: spread(x) if isinstance(x, list) else x for key, x in kept.law.items()}
    return Uncertain(forecast, demand(kept.planned), law, list(map(demand, kept.draws)))
