"""A launch sequence in words and tables: for the terminal, the page and the workbook."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from rich.console import Group, RenderableType
from rich.text import Text

from jaxalb.report import tables
from jaxalb.report.sequences.launches import Launches, rule_name
from jaxalb.report.wording import printable, run_summary, short_number
from jaxalb.run.result import Result
from jaxalb.sequencing.verify.day import falls_under

_MOST_PRINTED_NAMES = 200
_MOST_PRINTED_WORKSTATIONS = 15
_MOST_NAMED_PIECES = 6


class Listing(NamedTuple):
    """A table. A header that starts with > marks a column of numbers."""

    title: str
    headers: list[str]
    rows: list[list[Any]]

    def as_text(self) -> "Listing":
        rows = [[x if isinstance(x, str) else short_number(x) for x in row] for row in self.rows]
        return self._replace(rows=rows)


def facts(day: Launches) -> list[str]:
    """Short phrases that describe the problem, such as "60 pieces"."""
    found = [f"{len(day.order):,} pieces"]
    if day.labels:
        found += [
            f"{len(day.labels)} workstations",
            f"one piece every {day.time(day.day.cycle_time)}",
        ]
        found.append(f"an operator may follow a piece for {day.time(day.day.limit)}")
    if rules := len(day.problem["rules"]):
        found.append(f"{rules} spacing {'rule' if rules == 1 else 'rules'}")
    return found


def key_figures(day: Launches) -> list[tuple[str, str, str]]:
    """The name, the value and a remark of each key figure."""
    own, figures = day.compared[0], []
    if day.problem["rules"]:
        figures.append(("spacing", f"{own.spacing:,}", day.verdict("spacing")))
    if day.labels:
        figures.append(("overload", day.time(own.overload), day.verdict("overload")))
        pieces, places = (int(day.overloads.any(axis).sum()) for axis in (0, 1))
        remark = f"at {places} of {len(day.labels)} workstations" if pieces else ""
        figures.append(("pieces that need a helper", f"{pieces:,}", remark))
    return figures


def comparison(day: Launches) -> Listing:
    """This sequence's scores beside those of the other orders of launching."""
    columns: dict[str, list[Any]] = {"Order of launching": [x.name for x in day.compared]}
    if day.problem["rules"]:
        columns[">Spacing"] = [x.spacing for x in day.compared]
    if day.labels:
        columns[">Overload"] = [x.overload for x in day.compared]
        columns[">Calls for a helper"] = [x.calls for x in day.compared]
    return Listing(
        "Comparison", list(columns), list(map(list, zip(*columns.values(), strict=True)))
    )


def helpers(day: Launches, most_named: int | None = None) -> Listing:
    """The workstations that need a helper, the neediest first."""
    rows = []
    for index in np.argsort(-day.overloads.sum(1), kind="stable"):
        if len(launches := np.flatnonzero(day.overloads[index])):
            named = [f"{day.pieces[i]['name']} (#{i + 1})" for i in launches[:most_named]]
            more = f" and {len(launches) - len(named):,} more" if len(named) < len(launches) else ""
            overload = float(day.overloads[index].sum())
            rows.append([day.labels[index], overload, len(launches), ", ".join(named) + more])
    return Listing("Where a helper is needed", ["Workstation", ">Overload", ">Pieces", "On"], rows)


def workstations(day: Launches) -> Listing:
    headers = ["Workstation", ">Mean work", ">Longest work", ">Pieces helped", ">Overload"]
    headers += [f">Overload: {other.name.lower()}" for other in day.compared[1:]]
    rows = [
        [label, float(np.mean(work)), max(work), int(np.count_nonzero(day.overloads[index]))]
        + [float(other.overloads[index].sum()) for other in day.compared]
        for index, (label, work) in enumerate(zip(day.labels, day.day.work, strict=True))
    ]
    return Listing("Workstations", headers, rows)


def rules(day: Launches) -> Listing:
    rows = [
        [rule_name(rule), sum(falls_under(rule, piece) for piece in day.pieces), sum(excesses)]
        for rule, excesses in zip(day.problem["rules"], day.excesses, strict=True)
    ]
    return Listing("Rules", ["Rule", ">Pieces", ">Excess"], rows)


def launch_list(day: Launches) -> Listing:
    """A row for each launch. Its first columns read back as a table of orders."""
    launches = range(len(day.order))
    columns: dict[str, list[Any]] = {
        ">Launch": [launch + 1 for launch in launches],
        "Order": [piece["name"] for piece in day.pieces],
        "Model": [piece["model"] for piece in day.pieces],
        "Options": ["; ".join(piece["options"]) for piece in day.pieces],
    }
    if day.labels:
        unit = f" ({day.unit})" if day.unit else ""
        columns[f">Launched at{unit}"] = [launch * day.day.cycle_time for launch in launches]
        columns[f">Overload{unit}"] = [x or "" for x in day.overloads.sum(0).tolist()]
        columns["Helper at"] = [day.helped_at(launch) for launch in launches]
    if day.compared[0].spacing:
        columns["Rules broken"] = ["; ".join(names) for names in day.broken_rules()]
    rows = list(map(list, zip(*columns.values(), strict=True)))
    return Listing("Launch list", list(columns), rows)


def sequence_sheets(result: Result, index: int) -> dict[str, list[list[Any]]]:
    day = Launches(result, index)
    return {
        listing.title: [
            [header.removeprefix(">") for header in listing.headers],
            *([round(x, 6) if isinstance(x, float) else x for x in row] for row in listing.rows),
        ]
        for listing in (launch_list(day), workstations(day), rules(day), comparison(day))
        if listing.rows
    }


def sequence_table(result: Result, index: int = 0) -> RenderableType:
    return Group(*_printed(Launches(result, index)))


def _printed(day: Launches) -> Iterator[RenderableType]:
    yield Text(f"Launch sequence: {', '.join(facts(day))}\n")
    names = [piece["name"] for piece in day.pieces[:_MOST_PRINTED_NAMES]]
    yield Text(printable(", ".join(names)))
    if more := len(day.pieces) - len(names):
        yield Text(f"and {more:,} more; --plan launch.xlsx writes the whole list")
    needy = helpers(day, _MOST_NAMED_PIECES).as_text()
    if needy.rows:
        yield Text(f"\n{needy.title} (# is the place in the sequence):")
        yield tables.table(needy.headers, needy.rows[:_MOST_PRINTED_WORKSTATIONS])
    if len(needy.rows) > _MOST_PRINTED_WORKSTATIONS:
        more = len(needy.rows) - _MOST_PRINTED_WORKSTATIONS
        yield Text(f"and {more} more workstations; --report and --plan list them all")
    for listing in (rules(day), comparison(day)):
        if listing.rows:
            yield tables.table(listing.headers, listing.as_text().rows)
    for name, value, remark in key_figures(day):
        yield Text.assemble(f"{name}: ", (value, "bold"), f" ({remark})" if remark else "")
    yield Text(run_summary(day.result.run))
