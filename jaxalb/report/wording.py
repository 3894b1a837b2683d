"""Numbers, names and users' text as every output shows them."""

import re
from collections.abc import Callable
from typing import Any

from rich.cells import cell_len, set_cell_size

from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.verify.line import is_scheduled
from jaxalb.run.result import Result

_TITLES = {
    "plant": "Machine layout",
    "sites": "Layout on fixed sites",
    "single-row": "Single-row layout",
    "custom": "Custom problem",
}
# Light enough to carry dark text, with neighbours far apart in hue.
PALETTE = (
    "#8ab8e6",
    "#f7b977",
    "#8fd0a4",
    "#f29e9e",
    "#bfa8e0",
    "#ecd670",
    "#7fd1d1",
    "#e8a6d0",
    "#bdd47c",
    "#c9ad94",
    "#c5dcf5",
    "#fbdcb9",
    "#c8ead2",
    "#fad0d0",
    "#e0d5f2",
    "#c3c9d1",
)
_STOPS = {
    "proved": "proved optimal",
    "target": "reached the target",
    "seconds": "reached the time limit",
    "generations": "reached the last generation",
    "stalled": "stopped gaining",
    "interrupt": "was interrupted",
}
# Control codes, marks that reverse the text after them, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def title(problem: dict[str, Any]) -> str:
    """The kind of problem as a heading, such as "Parallel U lines"."""
    if (kind := KINDS.get(problem["kind"])) is None:
        return _TITLES[problem["kind"]]
    name = kind.name.capitalize().replace("-u", " U")
    return f"{name} line" if kind.lines == 1 else f"{name} lines"


def printable(text: str) -> str:
    """The text with unprintable characters replaced: by a space, or by the replacement mark."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def text_width(text: str) -> int:
    """The width in letters: a Chinese one counts twice, and a Thai vowel mark not at all."""
    return cell_len(text)


def clipped(text: str, most: int) -> str:
    """The text, cut with an ellipsis if it is wider than `most` letters."""
    text = printable(text)
    return text if cell_len(text) <= most else set_cell_size(text, max(most - 1, 1)).rstrip() + "…"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def number(value: float) -> str:
    """A number with five significant digits, but never fewer than its whole part."""
    if abs(value) >= 1e15 or 0 < abs(value) < 1e-4:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 99_999.5 else f"{value + 0.0:,.5g}"


def short_number(value: float) -> str:
    """A number with four significant digits, but never fewer than its whole part."""
    return number(round(value) if 1000 <= abs(value) < 1e15 else float(f"{value:.4g}"))


def has_stations(problem: dict[str, Any]) -> bool:
    """Whether the line is shown by its stations, each with its schedule."""
    return problem["kind"] in KINDS and is_scheduled(problem)


def has_operators(problem: dict[str, Any]) -> bool:
    """Whether its stations may hold several operators who work on one piece."""
    return has_stations(problem) and KINDS[problem["kind"]].manned


def digits(problem: dict[str, Any]) -> Callable[[float], str]:
    """The function that formats this problem's numbers."""
    return short_number if has_stations(problem) else number


class Chance(float):
    """A probability, which is shown in percent."""


def detail(value: float | str, shown: Callable[[float], str] = number) -> str:
    """A cell of a workstation's details as text: a probability, a name or a number."""
    if isinstance(value, Chance):
        return ">99.9%" if 0.9995 <= value < 1 else f"{value:.1%}"
    return printable(value) if isinstance(value, str) else shown(value)


def objective_name(name: str, problem: dict[str, Any] | None = None) -> str:
    """An objective in words. With its problem, a line of stations gets the plant's words."""
    if problem and has_operators(problem):
        name = {"workstations": "operators", "positions": "stations"}.get(name, name)
    elif problem and has_stations(problem) and name == "workstations":
        name = "stations"
    return {"miwr": "MIWR"}.get(name, printable(name).replace("_", " "))


def objective_names(result: Result) -> list[str]:
    return [name for tier in result.problem["tiers"] for name in tier]


def verdict(result: Result, solution: dict[str, Any], name: str) -> str:
    """The remark on an objective's value: "optimal" if proved, its lower bound, or blank."""
    value = solution["objectives"].get(name)
    if value is None:
        return ""
    if name in result.notes.get("proved", []) and value == result.best["objectives"].get(name):
        return "optimal"
    first = name == objective_names(result)[0]
    bound = result.lower_bound if first else result.notes.get("bounds", {}).get(name)
    if bound is None or (not first and (bound == 0 or bound > value)):
        return ""
    gap = f", gap {(value - bound) / abs(value):.1%}" if first and value else ""
    return f"lower bound {digits(result.problem)(bound)}{gap}"


def saving(result: Result, solution: dict[str, Any], shown: Callable[[float], str] = number) -> str:
    """What re-layout gains over the best robust layout. Blank where that is not known."""
    robust, cost = result.notes.get("robust_cost"), solution["objectives"].get("cost")
    if robust is None or cost is None:
        return ""
    if not 0 <= cost < robust:
        return "moving does not pay"
    return f"moving saves {shown(robust - cost)} ({1 - cost / robust:.1%})"


def problem_facts(problem: dict[str, Any]) -> list[str]:
    """Short phrases that describe the problem under a heading, such as "45 tasks"."""
    if problem["kind"] == "custom":
        return []
    if problem["kind"] not in KINDS:
        moves = ["moves allowed"] if problem["relayout"] else []
        return [f"{len(problem['machines'])} machines", *moves]
    facts = []
    for line in problem["lines"]:
        count = len(line["tasks"])
        facts.append(f"{count:,} {'task' if count == 1 else 'tasks'}")
        if len(line["models"]) > 1:
            shares = zip(line["models"], line["mix"], strict=True)
            mix = ", ".join(f"{printable(model)} {share:.0%}" for model, share in shares)
            facts[-1] += f" (mix {mix}; rule {problem['mix_rule']})"
    if problem["cycle_time"] is not None:
        facts.append(
            f"cycle time {number(problem['cycle_time'])} {problem.get('unit', '')}".strip()
        )
    elif "unit" in problem:
        facts.append(f"times in {problem['unit']}")
    place = "station" if has_stations(problem) else "workstation"
    if has_stations(problem):
        facts += _station_facts(problem)
    if has_operators(problem):
        facts += _operator_facts(problem)
    elif "workers" in problem:
        facts.append(f"{problem['workers']} workers given")
    elif problem["stations"] is not None:
        facts.append(f"{problem['stations']} {place}s given")
    if "staff" in problem:
        facts.append(f"a staff of {len(problem['staff'])}")
    if problem.get("max_workers", 1) > 1:
        facts.append(f"up to {problem['max_workers']} workers a {place}")
    if most := problem.get("max_machines"):
        holder = "an operator" if has_operators(problem) else f"a {place}"
        facts.append(f"up to {most} machine type{'s' if most > 1 else ''} {holder}")
    if "confidence" in problem:
        facts.append(f"confidence {100 * problem['confidence']:.10g}%")
    if problem["learning_rate"] < 1:
        facts.append(f"learning rate {number(problem['learning_rate'])}")
    for name, most in problem.get("limits", {}).items():
        facts.append(f"{printable(name)} at most {number(most)}")
    return facts


def setup_columns(problem: dict[str, Any]) -> list[str]:
    """The columns on which the set-ups depend."""
    columns = [matrix["column"] for matrix in problem.get("setups", ())]
    return list(dict.fromkeys([*columns, *problem.get("changeovers", ())]))


def _station_facts(problem: dict[str, Any]) -> list[str]:
    facts = []
    if listed := len(problem.get("station_list", ())):
        facts.append(f"{listed} listed station{'s' if listed > 1 else ''}")
    if columns := setup_columns(problem):
        facts.append(printable(f"set-ups by {' and '.join(columns)}"))
    return facts


def _operator_facts(problem: dict[str, Any]) -> list[str]:
    limits = {
        "stations": ("station", ""),
        "workers": ("operator", ""),
        "max_operators": ("operator", " a station"),
    }
    return [
        f"at most {most} {noun}{'s' if most > 1 else ''}{where}"
        for name, (noun, where) in limits.items()
        if (most := problem.get(name))
    ]


def run_summary(run: dict[str, Any]) -> str:
    """A sentence on the search: its algorithm, effort and why it stopped. Blank if unknown."""
    needed = {"algorithm", "seed", "evaluations", "seconds", "compile_seconds", "stopped_by"}
    if not needed <= run.keys():
        return ""
    stop = _STOPS.get(run["stopped_by"], f"stopped ({run['stopped_by']})")
    islands = f", {run['islands']} islands" if run.get("islands", 1) > 1 else ""
    tournament = f", tournaments of {run['tournament']}" if "tournament" in run else ""
    work, local = run.get("local_search", {}), ""
    if {"moves", "evaluations"} <= work.keys():
        moves, more = work["moves"], work["evaluations"]
        local = f" Local search: {moves:,} moves and {more:,} more evaluations."
    resumed = f", resumed at generation {run['resumed_from']}" if run.get("resumed_from") else ""
    return printable(
        f"Search {run['algorithm']}, seed {run['seed']}{islands}{tournament}{resumed}: "
        f"{stop} after {run['seconds']:.2f} s and "
        f"{run['evaluations']:,} evaluations; {run['compile_seconds']:.1f} s of compiling.{local}"
    )
