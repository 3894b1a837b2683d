"""Items dealt to places, each place's as a linked list, so that any item moves in constant time."""

from typing import Any

from jaxalb.core.kernel_types import Ints, Ref, func, struct

END = -1  # of a list; as `after`, its start


@struct
class Roster:
    place: Ints  # by item
    following: Ints
    preceding: Ints
    first: Ints  # by place
    count: Ints


def roster_fields(items: int, places: int) -> dict[str, Any]:
    """The shapes of a `Roster`'s arrays, for `PerThread`."""
    by_item = dict.fromkeys(("place", "following", "preceding"), (items,))
    return {**by_item, "first": (places,), "count": (places,)}


@func
def empty(roster: Ref[Roster]) -> None:
    for place in range(roster.first.shape[0]):
        roster.first[place] = END
        roster.count[place] = 0


@func
def put(roster: Ref[Roster], item: int, place: int, after: int) -> None:
    """Put an item that is in no list into a place's, behind the item `after`."""
    following = roster.first[place] if after == END else roster.following[after]
    roster.place[item] = place
    roster.preceding[item] = after
    roster.following[item] = following
    if after == END:
        roster.first[place] = item
    else:
        roster.following[after] = item
    if following != END:
        roster.preceding[following] = item
    roster.count[place] = roster.count[place] + 1


@func
def take(roster: Ref[Roster], item: int) -> None:
    """Take an item out of its list."""
    place = roster.place[item]
    preceding = roster.preceding[item]
    following = roster.following[item]
    if preceding == END:
        roster.first[place] = following
    else:
        roster.following[preceding] = following
    if following != END:
        roster.preceding[following] = preceding
    roster.count[place] = roster.count[place] - 1


@func
def item_at(roster: Ref[Roster], place: int, index: int) -> int:
    item = int(roster.first[place])
    for _ in range(index):
        item = roster.following[item]
    return item
