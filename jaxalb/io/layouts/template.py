"""The sheets of the filled-in plant workbook that users type over."""

from typing import Any

PLANT_TEMPLATE: dict[str, list[list[Any]]] = {
    "Machines": [
        ["machine", "length", "width", "alternate", "down in periods", "move cost"],
        ["Saw", 4, 1.5, None, None, 300],
        ["Lathe 1", 3, 2, "Lathe 2", "2", 500],
        ["Lathe 2", 3.5, 2, "Lathe 1", None, 500],
        ["Mill", 4.5, 3, None, None, 900],
        ["Drill", 2, 1.5, None, None, 200],
        ["Grinder", 3, 2.5, None, None, 600],
        ["Washer", 5, 2, None, None, 800],
    ],
    "Products": [
        ["product", "route", "demand 1", "demand 2", "demand 3", "distribution", "spread"],
        ["Shaft", "Saw > Lathe 1 > Grinder > Washer", 240, 180, 60],
        ["Flange", "Saw > Lathe 2 > Drill > Washer", 90, 120, 150],
        ["Flange", "Saw > Lathe 2 > Mill > Washer"],
        ["Bracket", "Saw > Mill > Drill > Grinder", 20, 110, 300],
    ],
    "Floor": [
        ["setting", "value", "note"],
        ["length", 15, "along the rows, in metres"],
        ["width", 14, "across the rows"],
        ["gap", 1, "between machines, rows and walls"],
        ["handling cost", 1, "of carrying one unit for one metre"],
        ["move cost per metre", 0, "of moving a machine between periods"],
    ],
}
