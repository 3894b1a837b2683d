"""Decoders to time ours against: a plain `vmap(scan)` with `argmax`, and loops in numba."""

import jax
import jax.numpy as jnp
import numba
import numpy as np


def adjacency(lists):
    """Lists of tasks as starts and one flat array."""
    return np.cumsum([0, *map(len, lists)]), np.array(
        [t for tasks in lists for t in tasks], np.int64
    )


def plain_scan(line, cycle):
    """A jitted function from strings to workstation counts."""
    size = len(line.times)
    follows = np.zeros((size, size), np.int32)
    for task, others in enumerate(line.after):
        follows[task, others] = 1
    times, follows = jnp.array(line.times, jnp.int32), jnp.array(follows)

    def decode(string):
        def step(carry, _):
            waiting, room, count = carry
            fits = (waiting == 0) & (times <= room)
            opens = ~fits.any()
            task = jnp.argmax(jnp.where(jnp.where(opens, waiting == 0, fits), string, -1))
            waiting = (waiting - follows[task]).at[task].set(-1)
            return (waiting, jnp.where(opens, cycle, room) - times[task], count + opens), None

        return jax.lax.scan(step, (follows.sum(0), cycle, 1), length=size)[0][2]

    return jax.jit(jax.vmap(decode))


@numba.njit
def numba_straight(strings, times, cycle, starts, successors, degrees):
    """Workstations and variance, with a ready list."""
    scores, ready = np.zeros((len(strings), 2)), np.empty(len(times), np.int64)
    for row, string in enumerate(strings):
        waiting, length, room, count, squares = degrees.copy(), 0, cycle, 1, 0.0
        for task in range(len(times)):
            if waiting[task] == 0:
                ready[length], length = task, length + 1
        while length:
            chosen, highest = 0, -1
            for index in range(length):
                key = string[ready[index]] + len(times) * (times[ready[index]] <= room)
                if key > highest:
                    chosen, highest = index, key
            task, length = ready[chosen], length - 1
            ready[chosen] = ready[length]
            if times[task] > room:
                squares, room, count = squares + (cycle - room) ** 2, cycle, count + 1
            room -= times[task]
            for other in successors[starts[task] : starts[task + 1]]:
                waiting[other] -= 1
                if waiting[other] == 0:
                    ready[length], length = other, length + 1
        scores[row, 0] = count
        scores[row, 1] = (squares + (cycle - room) ** 2) / count - (times.sum() / count) ** 2
    return scores


@numba.njit
def _root(parent, task):
    while parent[task] != task:
        parent[task] = parent[parent[task]]
        task = parent[task]
    return task


@numba.njit
def numba_two_sided(strings, times, sides, cycle, exponent, before, after):
    """Positions under the `fill` rule with learning."""
    size, counts = len(times), np.zeros(len(strings), np.int64)
    for row, string in enumerate(strings):
        waiting, seat, parent = np.diff(before[0]), np.full(size, -1), np.arange(size)
        finish, practice, ends = np.zeros(size), np.zeros(size), np.zeros(2)
        seen, stamp, position = np.zeros(size, np.int64), 0, 1
        ready = [task for task in np.argsort(-string) if waiting[task] == 0]
        while ready:
            best, task = (np.inf, 0.0, np.int64(-1), 0.0, 0.0), -1
            for task in ready:
                for side in range(2):
                    if not sides[task, side]:
                        continue
                    start, group, stamp = ends[side], 0.0, stamp + 1
                    for other in before[1][before[0][task] : before[0][task + 1]]:
                        if seat[other] // 2 == position:
                            start = max(start, finish[other])
                        if (
                            seat[other] == 2 * position + side
                            and seen[_root(parent, other)] != stamp
                        ):
                            seen[_root(parent, other)] = stamp
                            group += practice[_root(parent, other)]
                    time = times[task] * (1 + group) ** exponent
                    if start + time <= cycle:
                        option = (start - ends[side] + time, start, side, time, group)
                        best = option if option < best else best
                if best[2] >= 0:
                    break
            _, start, side, time, group = best
            if side < 0:
                position, ends = position + 1, np.zeros(2)
                continue
            seat[task], practice[task] = 2 * position + side, group + time
            ends[side] = finish[task] = start + time
            for other in before[1][before[0][task] : before[0][task + 1]]:
                if seat[other] == seat[task]:
                    parent[_root(parent, other)] = task
            ready.remove(task)
            for other in after[1][after[0][task] : after[0][task + 1]]:
                waiting[other] -= 1
                if waiting[other] == 0:
                    place = 0
                    while place < len(ready) and string[ready[place]] > string[other]:
                        place += 1
                    ready.insert(place, other)
        counts[row] = position
    return counts
