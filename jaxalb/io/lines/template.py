"""The sheets of the filled-in task table that users type over."""

from typing import Any

LINE_TEMPLATE: dict[str, list[list[Any]]] = {
    "Tasks": [
        ["task", "description", "time", "predecessors", "cycle time", "side"]
        + ["together", "apart", "fixed position", "current workstation", "machine", "std"]
        + ["option", "take rate", "zone", "blocks", "equipment", "operators", "line"]
        + ["current worker"],
        ["1", "Fit base", 4.5, "", 9, "", "", "", "1", "", "press", 0.3],
        ["2", "Mount motor", 6, "1", "", "", "", "lifting", "", "", "hoist", 0.6],
        ["3", "Route cable", 3, "1", "", "", "", "", "", "", "", 0.5],
        ["4", "Close cover", 5, "2, 3", "", "", "closing", "lifting", "", "", "hoist", 0.4],
        ["5", "Label", 1.5, "", "", "", "", "", "2-3", "", "", 0.1],
        ["6", "Pack", 4, "4, 5", "", "", "closing", "", "", "", "", 0.4],
    ],
    "Staff": [
        ["worker", "press", "hoist"],
        ["Worker 1", "100%", "110%"],
        ["Worker 2", "120%", "-"],
        ["Worker 3", "80%", "100%"],
        ["Worker 4", "-", "90%"],
    ],
    "Stations": [["station", "max operators", "equipment", "line", "feeds"]],
    "Setups": [["zone"]],
    "Help": [
        ["Column", "What to write"],
        ["task", "Any id, once. Only the time is needed; without ids, rows count from 1."],
        ["description", "It is carried through to the plan and the report."],
        ["time", "A number, or 1:30. For mixed models, use columns: time A, time B."],
        ["std", "The standard deviation of the time, for --confidence 0.95."],
        ["predecessors", "The ids that must be done first, such as 2, 3."],
        ["cycle time", "One value, in the unit of the times. --cycle-time replaces it."],
        ["side", "L, R or E (either), on two-sided lines."],
        ["together", "Tasks with the same label share a workstation."],
        ["apart", "Tasks with the same label are all on different workstations."],
        ["fixed position", "A position such as 3, or a range such as 2-4."],
        ["current workstation", "Today's place, such as 3 or 3L. Fill it in to rebalance."],
        ["machine", "The type that the task needs; blank for hand work. See --max-machines."],
        ["any other", "A column of numbers, such as area, can have a limit: --limit area=6."],
        ["sheet Staff", "Speeds by machine type or task; a dash if barred. Use --staff THIS_FILE."],
        ["long tasks", "With --max-workers 2, two workers may share a workstation's pieces."],
        [],
        ["Only if you need it", "A simple line leaves all that follows blank."],
        ["option, take rate", "A task that only some pieces need: its option, and a share as 40%."],
        ["sheet Stations", "A row for each station that exists, in order, with its name."],
        ["max operators", "How many may work there at once, on the same piece."],
        ["equipment", "What a station has, or what a task needs, such as hoist; tester."],
        ["line, feeds", "A feeder's label, on its stations and tasks; and the station it feeds."],
        ["operators", "How many a task needs: 2 for a lift, 0 for curing. Blank is 1."],
        ["zone, blocks", "Where on the piece a task is done, and where it keeps others out."],
        ["current worker", "Today's operator at the task's station, such as A."],
        ["sheet Setups", "Walking times, with the zones along row 1 and down column A."],
    ],
}
