"""Tasks that need several operators at once, as a lift does, or none, as curing does.

A team is the operators of a station who do one task, with a bit for each.
"""

import numpy as np
import warp as wp

from jaxalb.core.kernel_types import Ints, Ref, func, struct
from jaxalb.core.processor import Processor
from jaxalb.lines.instance.instance import Instance

NOBODY = 0


@struct
class Teams:
    size: Ints  # by task; empty where every task needs one operator


def teams_of(processor: Processor, instance: Instance) -> Teams:
    needed = np.asarray(instance.operators_needed)
    return Teams() if (needed == 1).all() else processor.struct(Teams, size=needed)


@func
def has_teams(teams: Ref[Teams]) -> bool:
    return teams.size.shape[0] > 0


@func
def team_size(teams: Ref[Teams], task: int) -> int:
    return teams.size[task] if has_teams(teams) else 1


@func
def alone(operator: int) -> int:
    """The team of one operator."""
    return 1 << operator


@func
def is_in(team: int, operator: int) -> bool:
    return team & alone(operator) != 0


@func
def first_of(team: int) -> int:
    """The first operator of a team that has any."""
    return int(wp.bit_count(~team & (team - 1)))


@func
def rest_of(team: int) -> int:
    """The team without its first operator."""
    return team & (team - 1)


@func
def member_of(team: int, index: int) -> int:
    rest = int(team)
    for _ in range(index):
        rest = rest_of(rest)
    return first_of(rest)
