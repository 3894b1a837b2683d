"""What the shop rules let one workstation hold only so much of, with the user's words for it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.limits import given_limits, limited_columns


class Amount(NamedTuple):
    sizes: Int[np.ndarray, " tasks"]  # rounded down
    room: int  # of one workstation, rounded up
    words: tuple[str, str]  # before and after a sum of the sizes
    scale: Fraction | int = 1  # of the sizes, against the user's figures

    def figure(self, total: int) -> str:
        return f"{float(total / self.scale):.6g}"

    def said(self, total: int) -> str:
        return self.figure(total).join(self.words)


def limited_amounts(instance: Instance) -> Iterator[Amount]:
    for column, most in given_limits(instance).items():
        ticks = limited_columns(instance)[column]
        words = f"at a limit of {most:.10g} on {column}, tasks that add up to ", ""
        yield Amount(ticks.down[0], ticks.proof_room(1), words, ticks.scale)
    for tasks in instance.labelled("apart"):
        words = "the ", f" tasks that must be apart ({instance.tasks[tasks[0]].apart!r})"
        yield Amount(np.bincount(tasks, minlength=instance.size), 1, words)


def limited_machines(instance: Instance) -> tuple[list[list[int]], int]:
    """The tasks of each machine type, and the most types on a workstation."""
    most = instance.options.get("max_machines")
    return (instance.labelled("machine", least=1), int(most)) if most else ([], 0)


def exclusive_users(instance: Instance) -> dict[str, list[int]]:
    """The tasks that cannot overlap at a station, by the words for what they all need."""
    users: dict[str, list[int]] = {}
    for index, task in enumerate(instance.tasks if instance.kind.manned else ()):
        needs = [f"the zone {zone!r}" for zone in task.zone]
        needs += [f"the equipment {x!r}" for x in task.equipment if instance.station_list]
        for words in dict.fromkeys(needs):
            users.setdefault(words, []).append(index)
    return users
