"""The options of a line, each declared once.

From a field come the keyword of the line classes, the flag, the field of a result's `problem`, and
the entry in the planner's form. Its type is that of the flag, which for some is text to be parsed.
"""

from dataclasses import dataclass, fields
from typing import Annotated, Any, get_args

from jaxalb.core.settings import Described


@dataclass(frozen=True)
class Option(Described):
    form: tuple[str, str] | None = None  # its label and hint, if the planner shows it
    in_result: bool = False  # a result holds the keyword's value, under the keyword's name
    # It sets a rule that only the kernels keep, and that may depend on the order of work.
    # See docs/extending.md.
    kernel_rule: bool = False


@dataclass(frozen=True)
class LineOptions:
    cycle_time: Annotated[
        str | None,
        Option(
            "Longest load, as 90, 1:30 or 1.5min.",
            "C",
            form=("Cycle time", "90, 1:30 or 1.5 min"),
            in_result=True,
        ),
    ] = None
    stations: Annotated[
        int | None,
        Option(
            "Use exactly so many workstations; two-sided, multi-manned: at most so many stations.",
            "M",
            form=("Workstations", "as few as possible"),
            in_result=True,
        ),
    ] = None
    max_operators: Annotated[
        int | None, Option("The most operators at a multi-manned station.", "K", in_result=True)
    ] = None
    station_list: Annotated[
        str | None, Option("The stations that exist, with operators and equipment.", "FILE")
    ] = None
    setups: Annotated[
        list[str] | None, Option("A matrix of set-up times between tasks; repeatable.", "FILE")
    ] = None
    changeover: Annotated[
        list[str] | None,
        Option("A set-up whenever that column's value changes; repeatable.", "COLUMN=T"),
    ] = None
    limit: Annotated[
        list[str] | None,
        Option(
            "The most of a column on one workstation; repeatable.",
            "COLUMN=V",
            form=("Limits", "area=4, weight=20"),
        ),
    ] = None
    max_machines: Annotated[
        int | None,
        Option(
            "The most machine types on a workstation.",
            "K",
            form=("Most machine types", "any"),
            in_result=True,
        ),
    ] = None
    max_workers: Annotated[
        int | None,
        Option(
            "The most workers on a workstation (default: 1).",
            "K",
            form=("Most workers at one", "1"),
            in_result=True,
        ),
    ] = None
    workers: Annotated[
        int | None,
        Option(
            "Use exactly so many workers; two-sided, multi-manned: at most so many.",
            "N",
            form=("Workers in all", "as few as possible"),
            in_result=True,
        ),
    ] = None
    staff: Annotated[
        str | None, Option("People's times by task, or speeds by machine.", "FILE")
    ] = None
    staff_sheet: Annotated[str | None, Option("Sheet of the staff's workbook.", "NAME")] = None
    staff_columns: Annotated[
        str | None, Option("Which of the staff's columns is which.", "worker=...,unused=...")
    ] = None
    absent: Annotated[
        list[str] | None, Option("People of the staff who are not there.", "NAME,...")
    ] = None
    max_moves: Annotated[
        int | None,
        Option(
            "The most changes from today: tasks moved and people reassigned.", "K", in_result=True
        ),
    ] = None
    confidence: Annotated[
        float | None,
        Option(
            "Keep the cycle with this chance, as 0.95.",
            "P",
            form=("Confidence", "0.95"),
            in_result=True,
        ),
    ] = None
    learning_rate: Annotated[
        float | None,
        Option(
            "Above 0 and up to 1 (default: none).",
            "R",
            form=("Learning rate", "0.8"),
            in_result=True,
        ),
    ] = None
    mix: Annotated[
        list[str] | None,
        Option(
            "Shares of the models (default: equal); twice for one mix a line.",
            "A=1,B=2",
            form=("Mix of models", "A=1,B=2"),
        ),
    ] = None
    mix_rule: Annotated[
        str | None, Option("average (default) or peak.", "RULE", in_result=True)
    ] = None
    decoder: Annotated[str | None, Option("fill (default) or sequence.", "RULE")] = None
    minimize: Annotated[
        list[str] | None, Option("One tier of objectives; repeatable.", "NAME[,NAME]")
    ] = None


_DECLARED: dict[str, Any] = {field.name: field.type for field in fields(LineOptions)}
OPTIONS: dict[str, Option] = {name: get_args(x)[1] for name, x in _DECLARED.items()}
COUNT_OPTIONS = [name for name, x in _DECLARED.items() if get_args(x)[0] == int | None]
NUMBER_OPTIONS = [name for name, x in _DECLARED.items() if get_args(x)[0] == float | None]
KERNEL_RULES = {name: f"--{name.replace('_', '-')}" for name, x in OPTIONS.items() if x.kernel_rule}
# What makes `Instance.scheduled_stations` true, in the words of a refusal
SCHEDULED_FEATURES = (
    ", ".join(["a station list", "set-ups", *KERNEL_RULES.values()])
    + " or several operators at a station"
)
