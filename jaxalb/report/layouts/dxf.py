"""A layout as a drawing for CAD, to scale, with a layer for each kind of thing."""

import io
from typing import Any

import ezdxf
from ezdxf.enums import TextEntityAlignment

from jaxalb.core.errors import InputError
from jaxalb.report.wording import printable

Record = dict[str, Any]


def dxf_bytes(problem: Record, solution: Record) -> bytes:
    """Under re-layout each period has its own layers, and only the first period's are on."""
    if problem["kind"] != "plant":
        raise InputError("a DXF drawing is of a floor, and this result has none")
    document, floor = ezdxf.new("R2010", units=ezdxf.units.M), problem["floor"]  # type: ignore[attr-defined]
    space, height = document.modelspace(), max(floor["length"], floor["width"]) / 70

    def draw(layer: str, thing: Record, shown: bool = True) -> None:
        if layer not in document.layers:
            document.layers.add(layer, color=(len(document.layers) % 6 + 1) * (1 if shown else -1))
        x, y, on = thing["x"], thing["y"], {"layer": layer}
        if "length" in thing:
            dx, dy = thing["length"] / 2, thing["width"] / 2
            corners = [(x - dx, y - dy), (x + dx, y - dy), (x + dx, y + dy), (x - dx, y + dy)]
            space.add_lwpolyline(corners, close=True, dxfattribs=on)
        else:
            space.add_circle((x, y), height / 2, dxfattribs=on)
        if "id" in thing:  # two percent signs, or a caret, would begin a control code
            name = printable(thing["id"]).replace("%%", "%%%%%%").replace("^", "^ ")
            label = space.add_text(name, height=height, dxfattribs=on)
            label.set_placement((x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    draw("FLOOR", {**floor, "x": floor["length"] / 2, "y": floor["width"] / 2})
    for kind in ("obstacles", "points"):
        for thing in problem.get(kind, ()):
            draw(kind.upper(), thing)
    machines, periods = (
        {machine["id"]: machine for machine in problem["machines"]},
        solution["periods"],
    )
    for number, period in enumerate(periods, 1):
        for placed in period.get("machines", ()):
            machine = machines[placed["id"]]
            layer = "PINNED" if "x" in machine else "MACHINES"
            draw(layer + f"_{number}" * (len(periods) > 1), machine | placed, number == 1)
    document.write(text := io.StringIO())
    return text.getvalue().encode()
