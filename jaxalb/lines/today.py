"""Today's plan, from each task's current workstation. It need not be valid."""

import itertools

import numpy as np

from jaxalb.lines.model import Plans
from jaxalb.lines.spec import Spec


def todays_plan(spec: Spec) -> Plans:
    """A task with no place joins its last predecessor. Legs and workers are inferred."""
    graph = spec.graph
    position = np.array([place[0] if place else 0 for place in spec.places], np.int32)
    letters = [place[1] if place else "" for place in spec.places]
    for task in graph.order:
        position[task] = position[task] or max(position[graph.predecessors[task]], default=1)
    back = _back_leg(spec, position, letters) if spec.shape.folded else np.zeros(spec.size, bool)
    worker = np.zeros(spec.size, np.int32)
    if spec.shape.sided:
        worker = _sides(spec, position, letters)
    elif spec.shape.lines > 1:
        worker = _workers(spec, position, back, letters)
    return Plans(position, worker, back, np.array(graph.order, np.int32))


def _back_leg(spec: Spec, position: np.ndarray, letters: list[str]) -> np.ndarray:
    """A task is at the back only if it must be: behind a later predecessor, or a later letter."""
    back = np.zeros(spec.size, bool)
    stations: dict[tuple[int, str], list[int]] = {}
    for task, letter in enumerate(letters):
        if letter:
            stations.setdefault((int(position[task]), letter), []).append(task)
    served: set[tuple[int, int]] = set()
    for (place, _), tasks in sorted(stations.items()):
        legs = {(place, spec.line_of[task]) for task in tasks}
        back[tasks] = bool(legs & served)
        served |= legs
    while True:
        count = back.sum()
        for task in spec.graph.order:
            before = spec.graph.predecessors[task]
            back[task] |= (back[before] | (position[before] > position[task])).any()
        for tasks in stations.values():  # one worker on both lines stands at one end
            if len({spec.line_of[task] for task in tasks}) > 1:
                back[tasks] = back[tasks].any()
        if back.sum() == count:
            return back


def _sides(spec: Spec, position: np.ndarray, letters: list[str]) -> np.ndarray:
    """A task with no stated side goes to the side that has less work."""
    stated = [letter or task.side for letter, task in zip(letters, spec.tasks, strict=True)]
    side = np.array([{"L": 0, "R": 1}.get(letter, -1) for letter in stated], np.int32)
    loads = np.zeros((position.max() + 1, 2), np.int64)
    for task in np.argsort(side < 0, kind="stable"):
        side[task] = side[task] if side[task] >= 0 else loads[position[task]].argmin()
        loads[position[task], side[task]] += spec.ticks.up[0, task]
    return side


def _workers(spec: Spec, position: np.ndarray, back: np.ndarray, letters: list[str]) -> np.ndarray:
    """Neighbouring legs share a worker if they have one letter, or none and the work fits."""
    pairs = zip(spec.line_of, back.tolist(), strict=True)
    leg = np.array([spec.shape.legs.index(pair) for pair in pairs], np.int32)
    worker = leg.copy()
    for place, first in itertools.product(np.unique(position), range(len(spec.shape.legs) - 1)):
        mine = (position == place) & (worker == first)
        next_door = (position == place) & (leg == first + 1)
        named = {letters[task] for task in np.flatnonzero(mine | next_door)}
        fits = spec.ticks.up[:, mine | next_door].sum(1).max() <= (spec.ticks.cycle or 0)
        if mine.any() and len(named) == 1 and (fits or named != {""}):
            worker[next_door] = first
    return worker
