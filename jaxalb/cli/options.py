"""Flags that several commands share, grouped in dataclasses."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Option

from jaxalb.core.errors import InputError
from jaxalb.core.settings import Described, choice, whole


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter as flags, and pass the dataclass."""
    groups: dict[str, Any] = {}
    flat: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        members = {name: parameter}
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            members = dict(inspect.signature(groups[name]).parameters)
        for member, flag in members.items():
            flat.setdefault(member, _as_flag(flag))

    @functools.wraps(command)
    def spread(**flags: Any) -> None:
        made = {
            name: group(**{field.name: flags[field.name] for field in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        own = inspect.signature(command).parameters
        command(**{name: made[name] if name in made else flags[name] for name in own})

    spread.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
    spread.__annotations__ = {name: flag.annotation for name, flag in flat.items()}
    return spread


def _as_flag(parameter: inspect.Parameter) -> inspect.Parameter:
    """The parameter as typer needs it: keyword-only, with a `Described` turned into a flag."""
    match get_args(parameter.annotation):
        case [kind, Described() as described]:
            annotation: Any = Annotated[kind, flag(described.help, described.placeholder)]
            parameter = parameter.replace(annotation=annotation)
    return parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)


def flag(text: str, metavar: str | None = None, *names: str) -> Any:
    return Option(*names, help=text, metavar=metavar, show_default=False)


def synonym(name: str) -> Any:
    """Another spelling of a flag, which the help leaves out."""
    return Option(name, hidden=True)


def refuse_suffix(name: str, path: str | None, *suffixes: str) -> None:
    if path is not None and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{name} {path}: the name must end in {' or '.join(suffixes)}")


def read_pairs(name: str, entries: Sequence[str]) -> dict[str, str]:
    """The NAME=VALUE entries of a flag."""
    pairs: dict[str, str] = {}
    for entry in entries:
        key, equals, value = (part.strip() for part in entry.rpartition("="))
        if not (key and equals and value):
            raise InputError(f"{name}: expected NAME=VALUE, not {entry!r}")
        if key in pairs:
            raise InputError(f"{name}: {key!r} is given twice")
        pairs[key] = value
    return pairs


def read_settings(entries: Sequence[str] | None) -> dict[str, Any]:
    """The values of `--set` as numbers, None, words or schedules."""
    pairs = read_pairs("--set", entries or ())
    settings = {}
    for name, text in pairs.items():
        label, dot, setting = name.rpartition(".")  # a label of `compare` keeps its hyphens
        settings[label + dot + setting.replace("-", "_")] = _setting(text)
    return settings


def _setting(text: str) -> Any:
    if text.lower() == "none":
        return None
    if text.startswith("linear:"):
        import optax

        try:
            first, last, steps = text.split(":")[1:]
            return optax.linear_schedule(float(first), float(last), int(steps))
        except ValueError:
            raise InputError(f"--set: expected linear:FROM:TO:GENERATIONS, not {text!r}") from None
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


@dataclass(frozen=True)
class Hardware:
    device: Annotated[str | None, flag("cpu or gpu (default: a GPU if there is one).", "KIND")] = (
        None
    )
    devices: Annotated[int | None, flag("Cores or GPUs to use (default: all).", "N")] = None
    coordinator: Annotated[
        str | None, flag("Join a run on several hosts: process 0's address, or slurm.", "HOST:PORT")
    ] = None
    processes: Annotated[int | None, flag("Number of processes in that run.", "N")] = None
    process_id: Annotated[int | None, flag("This process, from 0.", "I")] = None

    @property
    def joins_hosts(self) -> bool:
        return (self.coordinator, self.processes, self.process_id) != (None, None, None)

    def checked_device(self) -> str | None:
        return self.device and choice("--device", self.device, ("cpu", "gpu"))

    def checked_count(self) -> int | None:
        return None if self.devices is None else whole("--devices", self.devices, most=1024)


@dataclass(frozen=True)
class SearchOptions:
    algorithm: Annotated[
        str,
        flag("auto (default), bbo, nsga2, moead, dpso, ga, bbo_single; comsoal, tabu.", "NAME"),
    ] = "auto"
    local_search: Annotated[
        bool, flag("Improve a general algorithm's children; --set steps=N.", None, "--local-search")
    ] = False
    population: Annotated[
        int | None, flag("Strings in a generation, or the width of auto.", "N")
    ] = None
    population_size: Annotated[int | None, synonym("--population-size")] = None
    generations: Annotated[
        int | None, flag("Stop after so many; alone, it repeats exactly.", "G")
    ] = None
    seconds: Annotated[
        float | None, flag("Search time without compiling (default: up to 10).", "S")
    ] = None
    target: Annotated[float | None, flag("Stop when the first objective reaches this.", "V")] = None
    seed: Annotated[int, flag("Random seed (default 0).", "K")] = 0
    settings: Annotated[
        list[str] | None, flag("A setting of the algorithm; repeatable.", "NAME=VALUE", "--set")
    ] = None
    islands: Annotated[int | None, flag("Parts of the search that run side by side.", "N")] = None
    checkpoint: Annotated[str | None, flag("Save the run here, and resume from here.", "PATH")] = (
        None
    )


@dataclass(frozen=True)
class Outputs:
    json: Annotated[str | None, flag("Write the result file; - for standard output.", "PATH")] = (
        None
    )
    report: Annotated[str | None, flag("Write a page with charts.", "PATH.html")] = None
    plan: Annotated[str | None, flag("Write the plan as a table.", "PATH.xlsx|csv")] = None
    picture: Annotated[str | None, flag("Write the main figure.", "PATH.svg|png|dxf")] = None
    sheets: Annotated[str | None, flag("Write a line's work sheets.", "PATH.html")] = None
    solution: Annotated[int, flag("The plan of a front to print and write (default 1).", "N")] = 1
