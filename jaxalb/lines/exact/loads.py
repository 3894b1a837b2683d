"""The loads that the next workstation may have, from one end of what is left of a line."""

from collections.abc import Iterator, Sequence

from jaxalb.lines.exact.line import BitLine, Item

STEP = 256  # nodes, after which the enumeration pauses
_LONGEST_BITSET = 1 << 17  # ticks, up to which every reachable sum is tracked


def within_reach(items: Sequence[Item], todo: int, most: int) -> list[Item]:
    """The tasks that might join a load of at most so many ticks, with what they wait for."""
    found, chains, barred, turned = [], dict[int, int](), todo, False
    for item in items:
        bit, time, waits_for, _, _, far_side = item
        if far_side and not turned:
            barred, turned = todo, True
        if not bit & todo or waits_for & barred:
            continue
        waits_for, before = waits_for & todo, 0
        while waits_for:
            lowest = waits_for & -waits_for
            before, waits_for = max(before, chains[lowest]), waits_for ^ lowest
        if before + time <= most:
            chains[bit], barred = before + time, barred ^ bit
            found.append(item)
    return found


def loads(
    line: BitLine,
    items: Sequence[Item],
    todo: int,
    needed: int,
    windows: Sequence[tuple[int, int]],
    maximal: bool,
) -> Iterator[tuple[int, int] | None]:
    """The tasks left and the load, for each load in one of the windows that holds `needed`.

    It yields None after each `STEP` nodes. A `maximal` load has no room for another ready task, nor
    for a better one in place of its own.
    """
    cycle, times, allows, count = line.cycle, line.times, line.allows, len(items)
    # Where time alone decides, leaving a task out says at once how full the load must become.
    by_time, top = maximal and not allows, max(high for _, high in windows)
    exact, below_top = top < _LONGEST_BITSET, (2 << min(top, _LONGEST_BITSET)) - 1
    reach = [int(exact)] * (count + 1)  # the sums of later tasks as bits, or only their total
    for index in reversed(range(count)):
        later, time = reach[index + 1], items[index].time
        reach[index] = (later | later << time) & below_top if exact else later + time

    def hopeful(index: int, least: int, most: int) -> bool:
        if least <= 0 or least > most:
            return 0 <= most >= least
        if not exact:
            return reach[index] >= least
        return bool(reach[index] >> least & (2 << most - least) - 1)

    nodes = 0
    for lowest, high in windows:
        stack = [(0, todo, 0, lowest, 0, 0)] if hopeful(0, lowest, high) else []
        while stack:
            first, left, load, low, skipped, sums = stack.pop()
            for index in range(first, count):
                bit, time, waits_for, betters, amounts, far_side = items[index]
                if waits_for & left or load + time > cycle:
                    continue
                if far_side and not (far_side & left and bit & left):  # it was a choice in front
                    continue
                if allows and not allows(sums + amounts):
                    continue
                nodes += 1
                least = cycle - time + 1 if by_time and cycle - time >= low else low
                if not bit & needed and hopeful(index + 1, least - load, high - load):
                    stack.append((index + 1, left, load, least, skipped | bit, sums))
                if by_time and (better := betters & skipped):
                    low = max(low, cycle - times[(better & -better).bit_length() - 1] + time + 1)
                left, load, sums = left ^ bit, load + time, sums + amounts
                if not hopeful(index + 1, low - load, high - load):
                    break
            else:
                if low <= load and left != todo and not left & needed:
                    others = items if maximal and allows else ()
                    if not any(
                        x.bit & skipped and load + x.time <= cycle and allows(sums + x.amounts)  # type: ignore[misc]
                        for x in others
                    ):
                        yield left, load
            if nodes >= STEP:
                nodes -= STEP
                yield None
