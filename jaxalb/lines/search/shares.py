"""Which methods suit a tier of a line, and in what proportion they share the time.

| Method | Its strength |
|---|---|
| beam | builds plans from nothing, on a line of any length |
| rebuild | runs the beam on one stretch of a plan after another, to shed a worker |
| even | runs the beam for loads that are all near the mean |
| prove | settles a count, a cycle or a variance, on a short line |
| dive | fills a line that has next to no idle time |
| staff | orders the people of a staff along the line |
| list | schedules a multi-manned line whose stations hold many tasks |
| straight | searches a multi-manned line with one operator at each station |
| anneal | repairs, evens, and grows fronts; it serves every objective and feature |

Shares are relative to the beam's on a first tier. They were set by which method made the last gain
on the benchmark sets, and are rough: an island gives more to whichever gains on the line in hand.
"""

from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import most_slots
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.search import evening, listing, one_each, staffing, stretches
from jaxalb.lines.search.method import COUNTS

_EXACT_TASKS = 400  # on a longer line the exact search seldom ends
_ANNEALED_TASKS = 200  # up to which annealing can rearrange a whole line in a second or so
_SLOWLY_CHECKED_TASKS = 4000  # from which a walk's small gains take longer to check than to find
_CROWDED = 20  # tasks at a station
_BUILT = (*COUNTS, "cycle_time", "copies")  # the objectives that a pass of the beam can lower

_BEAM = 1.0
_BEAM_ON_A_LATER_TIER = 0.3  # or on a front
_EXACT = 1.0  # for proving, and as much again for dives
_EXACT_ON_A_LONG_LINE = 0.03
_REBUILD = 0.4
_EVEN = 0.7
_STAFF = 12.0
_STAFF_ON_A_LONG_LINE = 0.5
_STRAIGHT = 3.0
_LIST = 0.5
_LIST_ON_CROWDED_STATIONS = 20.0
_ANNEAL = 3.0
_ANNEAL_ON_A_LONG_LINE = 1.0
_ANNEAL_ON_A_HUGE_LINE = 0.1
_ANNEAL_BESIDE_THE_EXACT_SEARCH = 0.2  # on a short line without features, which that settles
_ANNEAL_WITH_A_LARGE_STAFF = 0.3  # where a random person seldom suits a random task

# Of the time on the first open tier
_LATER_TIER = 0.04
_LATER_COUNT = 0.3
_LATER_TIER_AT_THE_END = 3.0


def without_a_plan(instance: Instance, line: Line, can_prove: bool) -> dict[str, float]:
    """While no plan is valid, though the beam has made a pass."""
    shares = {"prove": _EXACT} if can_prove else {}
    if stretches.suits(instance, 0):
        shares["rebuild"] = _REBUILD
    if staffing.suits(instance, line, 0):
        shares["staff"] = _BEAM
    if listing.suits(instance, line, 0):
        shares["list"] = _listing(instance)
    return shares | {"beam": _BEAM, "anneal": _annealing(instance, line, 0, beside_a_beam=True)}


def on_the_first_open_tier(
    instance: Instance, line: Line, tier: int, can_prove: bool, can_dive: bool
) -> dict[str, float]:
    names, earlier = instance.tiers[tier], {name for (name,) in instance.tiers[:tier]}
    exact = _EXACT if instance.size <= _EXACT_TASKS else _EXACT_ON_A_LONG_LINE
    shares = {}
    if can_prove:
        shares["prove"] = exact
    if can_dive:
        shares["dive"] = exact
    if set(names) & set(_BUILT) and earlier <= set(COUNTS):
        shares["beam"] = _BEAM if tier == 0 and len(names) == 1 else _BEAM_ON_A_LATER_TIER
    shares["anneal"] = _annealing(instance, line, tier, "beam" in shares)
    if stretches.suits(instance, tier):
        shares["rebuild"] = _REBUILD
    if evening.suits(instance, tier):
        shares["even"] = _EVEN
    if staffing.suits(instance, line, tier):
        shares["staff"] = _STAFF if instance.size <= _ANNEALED_TASKS else _STAFF_ON_A_LONG_LINE
    if one_each.suits(instance, tier):
        shares["straight"] = _STRAIGHT
    if listing.suits(instance, line, tier):
        shares["list"] = _listing(instance)
    return shares


def on_a_later_tier(instance: Instance, tier: int, closing: bool) -> dict[str, float]:
    """A gain on an earlier tier undoes this work, so most of it waits until time is `closing`."""
    share = _LATER_COUNT if instance.tiers[tier][0] in COUNTS else _LATER_TIER
    if closing:
        share = _LATER_TIER_AT_THE_END
    if evening.suits(instance, tier):
        return {"anneal": share * 2 / 3, "even": share / 3}
    return {"anneal": share}


def _listing(instance: Instance) -> float:
    is_crowded = instance.size >= _CROWDED * most_slots(instance)
    return _LIST_ON_CROWDED_STATIONS if is_crowded else _LIST


def _annealing(instance: Instance, line: Line, tier: int, beside_a_beam: bool) -> float:
    is_plain = not (line.ordered or line.crewed or line.ruled or instance.kind.lines > 1)
    only_packs = beside_a_beam and len(instance.tiers[tier]) == 1
    if only_packs and is_plain and instance.size <= _EXACT_TASKS:
        return _ANNEAL_BESIDE_THE_EXACT_SEARCH
    if instance.size <= _ANNEALED_TASKS:
        return _ANNEAL
    if only_packs and instance.size > _SLOWLY_CHECKED_TASKS:
        return _ANNEAL_ON_A_HUGE_LINE
    if only_packs and tier == 0 and instance.crews.people:
        return _ANNEAL_WITH_A_LARGE_STAFF
    return _ANNEAL_ON_A_LONG_LINE
