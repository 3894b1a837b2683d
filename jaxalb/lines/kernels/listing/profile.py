"""What is in use at each station over time, so that a task can take the first gap that suits it.

A station's time is cut into intervals, as a linked list. Its first has the number of its slot, and
its last has no end. Operators are only counted here: who does what is settled afterwards.
"""

from jaxalb.core.kernel_types import Ints, Long, Ref, WordRows, func, long, struct, word

END = -1


@struct
class Demands:
    """By task."""

    time: Ints
    operators: Ints
    occupied: WordRows  # zones, as bits
    held: WordRows  # those that it occupies or blocks


@struct
class Profile:
    size: int
    start: Ints  # by interval
    following: Ints
    busy: Ints  # operators
    occupied: WordRows
    held: WordRows
    first_open: Ints  # by slot: no earlier interval has an idle operator
    effort: Long


@func
def clear_profile(profile: Ref[Profile], slots: int) -> None:
    for slot in range(slots):
        profile.start[slot] = 0
        profile.following[slot] = END
        profile.busy[slot] = 0
        profile.first_open[slot] = slot
        for index in range(profile.occupied.shape[1]):
            profile.occupied[slot, index] = word(0)
            profile.held[slot, index] = word(0)
    profile.size = slots


@func
def is_hindered(demands: Ref[Demands], profile: Ref[Profile], task: int, interval: int) -> bool:
    clash = word(0)
    for index in range(profile.occupied.shape[1]):
        clash = clash | (demands.occupied[task, index] & profile.held[interval, index])
        clash = clash | (demands.held[task, index] & profile.occupied[interval, index])
    return clash != word(0)


@func
def first_gap(
    demands: Ref[Demands], profile: Ref[Profile], task: int, earliest: int, crew: int, limit: int
) -> int:
    """The first interval from `earliest` on at which the task can start and end by the limit.

    END if there is none. The crew must be large enough for the task.
    """
    time = demands.time[task]
    most_busy = crew - demands.operators[task]
    gap = int(earliest)
    end = int(profile.start[gap] + time)
    interval = int(earliest)
    steps = int(0)
    while end <= limit and interval != END and profile.start[interval] < end:
        is_taken = profile.busy[interval] > most_busy or is_hindered(
            demands, profile, task, interval
        )
        interval = profile.following[interval]
        if is_taken:
            gap = interval
            end = profile.start[gap] + time
        steps += 1
    profile.effort += long(2 + steps // 2)
    return gap if end <= limit else END


@func
def split(profile: Ref[Profile], interval: int, at: int) -> None:
    later = profile.size
    profile.size += 1
    profile.start[later] = at
    profile.following[later] = profile.following[interval]
    profile.following[interval] = later
    profile.busy[later] = profile.busy[interval]
    for index in range(profile.occupied.shape[1]):
        profile.occupied[later, index] = profile.occupied[interval, index]
        profile.held[later, index] = profile.held[interval, index]


@func
def occupy(demands: Ref[Demands], profile: Ref[Profile], task: int, gap: int) -> int:
    """Start a task with an interval. Returns the interval that starts at its end."""
    end = profile.start[gap] + demands.time[task]
    interval = int(gap)
    while profile.start[interval] < end:
        following = profile.following[interval]
        if following == END or profile.start[following] > end:
            split(profile, interval, end)
        profile.busy[interval] = profile.busy[interval] + demands.operators[task]
        for index in range(profile.occupied.shape[1]):
            occupied = profile.occupied[interval, index] | demands.occupied[task, index]
            profile.occupied[interval, index] = occupied
            profile.held[interval, index] = (
                profile.held[interval, index] | demands.held[task, index]
            )
        interval = profile.following[interval]
        profile.effort += long(1)
    return interval


@func
def first_idle(profile: Ref[Profile], slot: int, crew: int) -> int:
    """The first interval of a slot in which one of its crew is idle."""
    interval = int(profile.first_open[slot])
    while profile.busy[interval] >= crew and profile.following[interval] != END:
        interval = profile.following[interval]
    profile.first_open[slot] = interval
    return interval
