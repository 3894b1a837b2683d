"""The sheets of the filled-in workbooks that users type over."""

from typing import Any

LINE_TEMPLATE: dict[str, list[list[Any]]] = {
    "Tasks": [
        ["task", "description", "time", "predecessors", "cycle time", "side"]
        + ["together", "apart", "fixed position", "current workstation"],
        ["1", "Fit base", 4.5, "", 9, "", "", "", "1", ""],
        ["2", "Mount motor", 6, "1", "", "", "", "lifting", "", ""],
        ["3", "Route cable", 3, "1", "", "", "", "", "", ""],
        ["4", "Close cover", 5, "2, 3", "", "", "closing", "lifting", "", ""],
        ["5", "Label", 1.5, "", "", "", "", "", "2-3", ""],
        ["6", "Pack", 4, "4, 5", "", "", "closing", "", "", ""],
    ],
    "Help": [
        ["Column", "What to write"],
        ["task", "Any id, once. Only this column and the time are needed."],
        ["description", "It is carried through to the plan and the report."],
        ["time", "A number, or 1:30. For mixed models, use columns: time A, time B."],
        ["predecessors", "The ids that must be done first, such as 2, 3."],
        ["cycle time", "One value, in the unit of the times. --cycle-time replaces it."],
        ["side", "L, R or E (either), on two-sided lines."],
        ["together", "Tasks with the same label share a workstation."],
        ["apart", "Tasks with the same label are all on different workstations."],
        ["fixed position", "A position such as 3, or a range such as 2-4."],
        ["current workstation", "Today's place, such as 3 or 3L. Fill it in to rebalance."],
    ],
}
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
