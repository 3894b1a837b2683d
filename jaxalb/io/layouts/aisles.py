"""What the tables of sizes say about ways: aisles, and the machines' access and fronts."""

from collections.abc import Sequence

from jaxalb.io.layouts.size_columns import WORDS
from jaxalb.io.layouts.sizes import Record, Sizes


def aisle_fields(tables: Sequence[Sizes], arrange: str, vehicle_width: float | None) -> Record:
    """The plant's `aisles` and `vehicle_width`. What has no effect is dropped with a warning."""
    fields: Record = {"vehicle_width": vehicle_width} if vehicle_width else {}
    for sizes in tables:
        if arrange == "free":
            for aisle in sizes.aisles.values():
                fields.setdefault("aisles", []).append(aisle)
        elif sizes.aisles:
            cause = f"aisles are for --arrange free, and are not kept clear in {arrange}"
            sizes.table.doubt(cause, sizes.aisles)
            sizes.table.leave_out("aisles", sizes.aisles)
        if not vehicle_width:
            _drop_fronts(sizes)
    return fields


def doubt_far_fixtures(tables: Sequence[Sizes], floor: Record) -> None:
    """Warn of obstacles and aisles wholly off the floor: they are likely in another unit."""
    for sizes in tables:
        for thing in (*sizes.things.obstacles, *sizes.aisles.values()):
            if any(
                abs(thing[axis] - floor[side] / 2) > (floor[side] + thing[side]) / 2
                for axis, side in (("x", "length"), ("y", "width"))
            ):
                where = f"({thing['x']:g}, {thing['y']:g})"
                name = repr(thing["id"]) if "id" in thing else "a rectangle"
                sizes.table.doubt(f"{name} at {where} is outside the floor, and has no effect")


def _drop_fronts(sizes: Sizes) -> None:
    """Remove the machines' access and fronts, with a warning: they need a vehicle."""
    machines = sizes.things.machines
    if stated := [role for role in WORDS if any(role in machine for machine in machines)]:
        columns = sizes.table.names([i for role in stated for i in sizes.table[role]])
        sizes.table.doubt(f"nothing in {columns} has an effect without --vehicle-width")
    for machine in machines:
        for role in stated:
            machine.pop(role, None)
