"""A layout as a drawing for CAD, to scale, with a layer for each kind of thing."""

import io
from typing import Any

import ezdxf
from ezdxf import zoom
from ezdxf.enums import TextEntityAlignment

from jaxalb.core.errors import InputError
from jaxalb.report.layouts.flows import centres_of, path_of
from jaxalb.report.layouts.ways import Stretch, front_mark, stretches
from jaxalb.report.wording import printable, text_width

Record = dict[str, Any]

# In the colour index of CAD programs.
_COLOURS = {
    "FLOOR": 7,
    "AISLES": 42,
    "OBSTACLES": 8,
    "OBSTACLE_NAMES": 8,
    "POINTS": 6,
    "TODAY": 30,
    "MACHINES": 140,
    "PINNED": 1,
    "FRONTS": 3,
    "WAYS": 150,
}
_LINES_A_FLOOR = 70  # the floor's longer side, over the height of the largest text
_MARGIN = 1.1  # the size of the opening view, over that of the floor
_WIDEST_WAY = 0.5  # the width of the heaviest traffic's line, over that of the vehicle


def dxf_bytes(problem: Record, solution: Record) -> bytes:
    """The DXF file of a floor.

    Under re-layout each period has its own layers, and only the first period's are switched on.
    """
    if problem["kind"] != "plant":
        raise InputError("a DXF drawing is of a floor, and this result has none")
    sheet = _Sheet(problem["floor"])
    for aisle in problem.get("aisles", ()):
        sheet.rectangle("AISLES", aisle)
        sheet.name("AISLES", aisle | {"y": aisle["y"] + 0.35 * aisle["width"]}, 0.6)
    for obstacle in problem.get("obstacles", ()):
        sheet.rectangle("OBSTACLES", obstacle)
        sheet.name("OBSTACLE_NAMES", obstacle)
    for point in problem.get("points", ()):
        spot = point["x"], point["y"]
        sheet.space.add_circle(spot, sheet.text_height / 2, dxfattribs=sheet.on("POINTS"))
        sheet.name("POINTS", point)
    for machine in problem["machines"]:
        if "current_x" in machine:
            today = machine | {"x": machine["current_x"], "y": machine["current_y"]}
            sheet.rectangle("TODAY", today, linetype="DASHED", ltscale=sheet.text_height / 2)
            if machine["id"] in solution.get("moved_from_today", ()):
                sheet.name("TODAY", today | {"y": today["y"] - 0.35 * today["width"]}, 0.4)
    for number, period in enumerate(solution["periods"], 1):
        sheet.period = number if len(solution["periods"]) > 1 else 0
        _machines(sheet, problem, period)
        _ways(sheet, problem, period, stretches(problem, solution, number - 1))
    text = io.StringIO()
    sheet.document.write(text)
    return text.getvalue().encode()


class _Sheet:
    """A DXF document with the floor's outline, whose opening view shows the whole floor."""

    def __init__(self, floor: Record) -> None:
        length, width = floor["length"], floor["width"]
        self.document = ezdxf.new("R2010", ["linetypes"], ezdxf.units.M)  # type: ignore[attr-defined]
        self.space = self.document.modelspace()
        self.text_height = max(length, width) / _LINES_A_FLOOR
        self.period = 0  # which the layers are named after; 0 if there is only one layout
        self.rectangle("FLOOR", floor | {"x": length / 2, "y": width / 2})
        self.space.reset_extents((0, 0, 0), (length, width, 0))
        self.space.reset_limits((0, 0), (length, width))
        self.document.header["$EXTMIN"] = (0, 0, 0)  # ezdxf takes zeros for no value
        self.document.header["$EXTMAX"] = (length, width, 0)
        zoom.center(self.space, (length / 2, width / 2), (_MARGIN * length, _MARGIN * width))

    def on(self, kind: str) -> Record:
        """The attributes of an entity on this kind's layer."""
        name = f"{kind}_{self.period}" if self.period else kind
        if name not in self.document.layers:
            layer = self.document.layers.add(name, color=_COLOURS[kind])
            if self.period > 1:
                layer.off()
        return {"layer": name}

    def rectangle(self, kind: str, thing: Record, **look: Any) -> None:
        x, y, dx, dy = thing["x"], thing["y"], thing["length"] / 2, thing["width"] / 2
        corners = [(x - dx, y - dy), (x + dx, y - dy), (x + dx, y + dy), (x - dx, y + dy)]
        self.space.add_lwpolyline(corners, close=True, dxfattribs=self.on(kind) | look)

    def name(self, kind: str, thing: Record, size: float = 1.0) -> None:
        """Write a thing's id in its middle, or above it if it is too small."""
        if "id" not in thing:
            return
        tallest, y = size * self.text_height, thing["y"]
        fitting = thing.get("length", 0) / (text_width(thing["id"]) + 1)
        height = min(tallest, max(fitting, self.text_height / 3))
        is_point = "length" not in thing
        if is_point:
            height = max(height, tallest / 2)
        if is_point or thing.get("width", 0) < 2 * height:
            y += max(thing.get("width", 0), self.text_height) / 2 + height
        # Two percent signs, or a caret, would begin a control code.
        text = printable(thing["id"]).replace("%%", "%%%%%%").replace("^", "^ ")
        label = self.space.add_text(text, height=height, dxfattribs=self.on(kind))
        label.set_placement((thing["x"], y), align=TextEntityAlignment.MIDDLE_CENTER)


def _machines(sheet: _Sheet, problem: Record, period: Record) -> None:
    machines = {machine["id"]: machine for machine in problem["machines"]}
    for placed in period.get("machines", ()):
        machine = machines[placed["id"]]
        kind = "PINNED" if "x" in machine else "MACHINES"
        sheet.rectangle(kind, machine | placed)
        sheet.name(kind, machine | placed)
        if placed.get("front"):
            mark = front_mark(placed, sheet.text_height / 2)
            sheet.space.add_lwpolyline(mark, close=True, dxfattribs=sheet.on("FRONTS"))


def _ways(sheet: _Sheet, problem: Record, period: Record, found: list[Stretch]) -> None:
    """Draw all traffic of the vehicle, wider where heavier; without one, the heaviest flows."""
    most = max((stretch.traffic for stretch in found), default=1)
    for start, end, traffic in found:
        width = _WIDEST_WAY * problem["vehicle_width"] * traffic / most
        look = sheet.on("WAYS") | {"const_width": width}
        sheet.space.add_lwpolyline([start, end], dxfattribs=look)
    if not problem.get("vehicle_width"):
        centres = centres_of(problem, period)
        for flow in period.get("flows", ()):
            if flow["flow"] > 0:
                path = path_of(problem, centres[flow["from"]], centres[flow["to"]])
                sheet.space.add_lwpolyline(path, dxfattribs=sheet.on("WAYS"))
