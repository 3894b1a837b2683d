"""The sheets of the filled-in workbooks that users type over."""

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
    "Scenarios": [["scenario", "probability", "product", "demand 1", "demand 2", "demand 3"]],
}

FLOOR_TEMPLATE: dict[str, list[list[Any]]] = {
    "From-to": [
        ["from / to", "Dock", "Saw", "Lathe", "Mill", "Oven", "Packing"],
        ["Dock", None, 60],
        ["Saw", None, None, 45, 15],
        ["Lathe", None, None, None, 30, 15],
        ["Mill", None, None, None, None, 25, 20],
        ["Oven", None, None, None, None, None, 40],
        ["Packing", 60],
    ],
    "Sizes": [
        [
            "name",
            "length",
            "width",
            "x",
            "y",
            "turn",
            "kind",
            "current x",
            "current y",
            "movable",
            "move cost",
            "access",
            "front",
        ],
        ["Saw", 5, 1.5],
        ["Lathe", 3, 2],
        ["Mill", 4, 3, None, None, "no"],
        ["Oven", 3, 3, 14.5, 10.5],
        ["Packing", 4, 2.5],
        ["Dock", None, None, 0, 5],
        ["Column", 0.6, 0.6, 8, 6, None, "obstacle"],
    ],
    "Building": [
        ["name", "kind", "x from", "y from", "x to", "y to"],
        ["Dock aisle", "aisle", 0, 4, 3, 6],
    ],
    "Floor": [
        ["setting", "value", "note"],
        ["length", 16, "along x, in metres"],
        ["width", 12, "along y"],
        ["gap", 0.8, "between machines, obstacles and walls"],
        ["vehicle width", None, "with one, a flow is costed along the way that it can drive"],
        ["cost per metre", None, "of carrying one load; with one, costs are money"],
    ],
}

SITES_TEMPLATE: dict[str, list[list[Any]]] = {
    "Flows": [
        ["from / to", "Stores", "Saw", "Lathe", "Mill", "Packing"],
        ["Stores", None, 60],
        ["Saw", None, None, 45, 15],
        ["Lathe", None, None, None, 30, 15],
        ["Mill", None, None, None, None, 45],
        ["Packing", 60],
    ],
    "Distances": [
        ["metres", "North 1", "North 2", "North 3", "South 1", "South 2", "South 3"],
        ["North 1", None, 10, 20, 8, 18, 28],
        ["North 2", None, None, 10, 18, 8, 18],
        ["North 3", None, None, None, 28, 18, 8],
        ["South 1", None, None, None, None, 10, 20],
        ["South 2", None, None, None, None, None, 10],
        ["South 3"],
    ],
    "Fixed": [["machine", "fixed site"], ["Stores", "South 3"]],
}

DEPARTMENTS_TEMPLATE: dict[str, list[list[Any]]] = {
    "Relationships": [
        [None, "Stores", "Machining", "Paint", "Assembly", "Office"],
        ["Stores", None, "A", "U", "E", "O"],
        ["Machining", None, None, "E", "I", "U"],
        ["Paint", None, None, None, "A", "X"],
        ["Assembly", None, None, None, None, "I"],
        ["Office"],
    ],
    "Sizes": [
        ["name", "area", "max ratio", "min side"],
        ["Stores", 120],
        ["Machining", 200, 2],
        ["Paint", 60, None, 5],
        ["Assembly", 160, "none"],
        ["Office", 40, 2],
    ],
    "Floor": [["setting", "value"], ["length", 30], ["width", 20]],
}
