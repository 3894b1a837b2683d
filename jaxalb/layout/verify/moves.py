"""The machines that move between two periods, and what that costs."""

import math
from typing import Any

from jaxalb.layout.verify.locations import machine_names
from jaxalb.layout.verify.tolerances import Location, slack

Record = dict[str, Any]


def moves_between(
    problem: Record, before: dict[str, Location], after: dict[str, Location], version: int
) -> dict[str, float]:
    """The metres that each machine moves. One that only turns is listed too, with 0."""
    moves = {}
    machines = problem["machines"] if "vehicle_width" in problem else ()
    keeps_front = {machine["id"] for machine in machines if "front" in machine}
    for name, new in after.items():
        old = before[name]
        if problem["kind"] == "sites":
            if old != new:
                moves[name] = problem["distance"][old["site"] - 1][new["site"] - 1]
            continue
        metres = abs(old["x"] - new["x"]) + abs(old["y"] - new["y"])
        turned = abs(old.get("length", 0) - new.get("length", 0))
        faces_away = name in keeps_front and old.get("front") != new.get("front")
        if faces_away or metres + turned > slack(old["x"] + old["y"], version):
            moves[name] = metres
    return moves


def moving_cost(problem: Record, moves: dict[str, float]) -> float:
    """Each moved machine's own price, plus the price of the metres."""
    prices = zip(machine_names(problem), problem["move_cost"], strict=True)
    fixed_cost = math.fsum(price for name, price in prices if name in moves)
    return fixed_cost + math.fsum(moves.values()) * problem.get("move_cost_per_metre", 0)
