"""Random choices of who does a task, at a station whose operators share a piece."""

import warp as wp

from jaxalb.core.chance import below, uniform
from jaxalb.core.kernel_types import Ref, func, routine
from jaxalb.lines.kernels.annealing.state import Walker
from jaxalb.lines.kernels.features.teams import NOBODY, alone, member_of, team_size
from jaxalb.lines.kernels.line import Line, room_at

_ANY_PLACE = 0.05  # the chance that a task goes to any place at its station, even a vacant one


@func
def present_at(line: Ref[Line], walker: Ref[Walker], slot: int) -> int:
    """The places of a slot at which somebody stands, as a team."""
    team = int(NOBODY)
    for operator in range(line.operators):
        if walker.people.count[slot * line.operators + operator] > 0:
            team = team | alone(operator)
    return team


@func
def any_of(walker: Ref[Walker], team: int) -> int:
    return member_of(team, below(walker.random, int(wp.bit_count(team))))


@routine
def pick_operator(line: Ref[Line], walker: Ref[Walker], slot: int) -> int:
    present = present_at(line, walker, slot)
    if present == NOBODY or uniform(walker.random) < _ANY_PLACE:
        return below(walker.random, room_at(line, slot))
    return any_of(walker, present)


@routine
def pick_helpers(line: Ref[Line], walker: Ref[Walker], task: int, slot: int, operator: int) -> int:
    """The rest of a task's team: others who are there, and if they are too few, vacant places."""
    if team_size(line.teams, task) < 2:
        return NOBODY
    present = present_at(line, walker, slot)
    team = int(alone(operator))
    for _ in range(1, line.teams.size[task]):
        if present & ~team != NOBODY:
            team = team | alone(any_of(walker, present & ~team))
        else:
            team = team | alone(member_of(~team, 0))
    return team & ~alone(operator)
