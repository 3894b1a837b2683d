"""A line as SimPy processes, event by event. It shares no code with jaxalb's simulation."""

import itertools
from collections import deque

import simpy


class Gap:
    """Finished pieces in their order, of which the first `room` have let their workers go."""

    def __init__(self, world, room):
        self.world, self.room, self.pieces, self.takers = world, room, deque(), deque()

    def put(self, piece):
        self.pieces.append((piece, gone := self.world.event()))
        self._settle()
        return gone

    def get(self):
        self.takers.append(taker := self.world.event())
        self._settle()
        return taker

    def _settle(self):
        while self.pieces and self.takers:
            piece, gone = self.pieces.popleft()
            self.takers.popleft().succeed(piece)
            if not gone.triggered:
                gone.succeed()
        for _, gone in itertools.islice(self.pieces, self.room):
            if not gone.triggered:
                gone.succeed()


def run(workers, buffers, models, duration, pieces):
    """When each piece entered and left, and each workstation's time busy, blocked and starved.

    `duration(workstation, count of its earlier pieces, worker, model)` is a piece's time there.
    """
    world = simpy.Environment()
    gaps, done, finished = [Gap(world, room) for room in buffers], world.event(), []
    counts, spent = [itertools.count() for _ in workers], [[0.0] * 3 for _ in workers]

    def work(place, worker):
        while True:
            free = world.now
            model, entered = (yield gaps[place - 1].get()) if place else (next(models), free)
            start = world.now
            yield world.timeout(duration(place, next(counts[place]), worker, model))
            end = world.now
            if place < len(gaps):
                yield gaps[place].put((model, entered))
            else:
                finished.append((entered, end))
                if len(finished) == pieces:
                    done.succeed()
            for index, time in enumerate((end - start, world.now - end, start - free)):
                spent[place][index] += time

    for place, count in enumerate(workers):
        for worker in range(count):
            world.process(work(place, worker))
    world.run(done)
    return finished[:pieces], spent
