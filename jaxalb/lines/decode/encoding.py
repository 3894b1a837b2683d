"""From a written plan back to a string.

The first try asks for the tasks in the plan's own order. A greedy decoder may then fill a gap with
a later task, take the other side, or cut the order elsewhere. So the priorities are varied, in a
few rounds of hill climbing, until the plan is at least as good on the first objective. Three
strings breed in each round: the one with the best score, the one that keeps up with the plan for
longest, and the one that keeps to its order for longest.
"""

from collections import Counter
from typing import Any

import jax
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.errors import InputError
from jaxalb.core.optimisation import Optimisation
from jaxalb.core.problem import Score
from jaxalb.core.programs import program
from jaxalb.core.settings import number, whole
from jaxalb.core.tiers import Solution
from jaxalb.lines.decode.decoder import Decoded, Decoder, Wanted
from jaxalb.lines.decode.own import Own
from jaxalb.lines.decode.plan_arrays import LinePlan, arrays_of
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.verify.schedule import Line, key_of, workers_of

_CHILDREN = 32  # of each parent, in a round
_MOST_ROUNDS = 200
_PATIENCE = 12  # rounds without a gain, after which a parent gives way to the best by score
_MOST_ENTRIES = 2**23  # of all the strings that are tried, which limits the rounds on long lines
_FLOAT32 = 1e-5  # a score within this share of the written figure equals it


def wanted_of(line: Line, solution: Solution, objective: str) -> Wanted:
    """Raises `InputError` unless this is a plan with exactly this line's tasks."""
    try:
        _refuse_other_tasks(line, solution)
        plan, stations = arrays_of(line, solution), solution["workstations"]
        workers = np.array([workers_of(station) for station in stations], int)
        names = [name for station in stations for name in station.get("staff", ())]
        listed = [key_of(entry) for station in stations for entry in station["tasks"]]
        goal = solution.get("objectives", {}).get(objective)
        goal = None if goal is None else number(f"solution: {objective}", goal)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        form = "`workstations`, each with a `position` and `tasks` that have an `id`"
        raise InputError(f"solution: expected a line's plan, with {form}") from None
    place = {key: index for index, key in enumerate(listed)}
    turn = np.array([place.get(key, -1) for key in line.tasks])
    within = plan.start if line.kind.sided or len(listed) != len(turn) else plan.workstation
    people = {name: index for index, name in enumerate(line.staff)}
    order = np.lexsort([turn, within, plan.position])
    return Wanted(order, plan, workers, [people[x] for x in names if x in people], goal)


def _refuse_other_tasks(line: Line, solution: Solution) -> None:
    places: dict[Any, set[int]] = {}
    stations = list(solution["workstations"])
    stations += [{**entry, "tasks": [entry]} for entry in solution.get("unattended", ())]
    for station in stations:
        whole("solution: a position", station["position"], most=NEVER)
        for key, count in Counter(map(key_of, station["tasks"])).items():
            if key not in line.tasks:
                raise InputError(f"solution: {line.name(key)} is not a task of this line")
            places.setdefault(key, set()).add(station["position"])
            if count > 1 or len(places[key]) > 1:
                raise InputError(f"solution: {line.name(key)} is listed twice")
    for key in line.tasks:
        if key not in places:
            raise InputError(f"solution: {line.name(key)} of this line has no workstation in it")


def nearest_string(decoder: Decoder, own: Own | None, wanted: Wanted) -> Int[np.ndarray, " size"]:
    """A string for the plan, or else for the best plan that was found near it."""
    random, tasks, goal = np.random.default_rng(0), decoder.tasks, wanted.goal
    first = decoder.string_for(wanted)
    parents = [(first, position) for position in (None, 0, None)]
    furthest, last_gain = [-1, -1], [0, 0]  # of the two parents that follow the plan
    for turn in range(max(2, min(_MOST_ROUNDS, _MOST_ENTRIES // (3 * _CHILDREN * tasks)))):
        strings = np.vstack([_varied(random, wanted, *parent) for parent in parents])
        score, plan, order = _tried(decoder, own, strings)
        same = np.flatnonzero(_is_the_plan(plan, wanted.plan) & (score.violation == 0))
        ranked = _ranked(score, random)
        best = next((row for row in ranked if row in same), ranked[0])
        if not _is_no_worse(score, best, goal):
            best = ranked[0]
        if _is_no_worse(score, best, goal) and (goal is not None or best in same):
            break
        parents = [(strings[best], None)]
        strays = _first_late(plan, wanted.plan), _first_out_of_turn(order, wanted.plan)
        for index, astray in enumerate(strays):
            row = ranked[astray[ranked].argmax()]
            if astray[row] > furthest[index]:
                furthest[index], last_gain[index] = astray[row], turn
            is_stuck = turn - last_gain[index] > _PATIENCE
            parents.append(parents[0] if is_stuck else (strings[row], astray[row]))
    return strings[best]


def _tried(decoder: Decoder, own: Own | None, strings: np.ndarray) -> Decoded:
    arguments = jax.device_put((decoder, own, strings), jax.local_devices()[0])
    run = program(lambda: jax.jit(_decoded), (_decoded,), arguments, Optimisation.LIGHT)
    return jax.device_get(run.compiled.result()(*arguments))


@usual_promotion()
def _decoded(decoder: Decoder, own: Own | None, strings: Array) -> Decoded:
    found = decoder.decode(strings)
    if own is None:
        return found
    return found._replace(score=own.score(found.score, decoder.tiers, found.plan))


def _ranked(score: Score, random: np.random.Generator) -> Int[np.ndarray, " strings"]:
    """Best first. Ties fall by chance, so that the climbers drift."""
    chance = random.random(len(score.violation))
    return np.lexsort([chance, *score.objectives.T[::-1], score.violation])


def _is_no_worse(score: Score, row: int, goal: float | None) -> bool:
    good = goal is None or score.objectives[row, 0] <= goal + _FLOAT32 * abs(goal)
    return bool(good and score.violation[row] == 0)


def _is_the_plan(plans: LinePlan, wanted: LinePlan) -> np.ndarray:
    return ((plans.workstation == wanted.workstation) & (plans.position == wanted.position)).all(1)


def _first_late(plans: LinePlan, wanted: LinePlan) -> Int[np.ndarray, " strings"]:
    """The first position of the wanted plan with a task that comes later than there."""
    late = plans.position > wanted.position
    return np.where(late, wanted.position, wanted.position.max() + 1).min(1)


def _first_out_of_turn(order: np.ndarray, wanted: LinePlan) -> Int[np.ndarray, " strings"]:
    """The first position of the wanted plan that a task of a later one breaks into."""
    position = wanted.position[order]
    due = np.minimum.accumulate(position[:, ::-1], 1)[:, ::-1]
    return np.where(position > due, due, wanted.position.max() + 1).min(1)


def _varied(
    random: np.random.Generator, wanted: Wanted, parent: np.ndarray, position: int | None
) -> Int[np.ndarray, "children size"]:
    """The parent, and strings that deal the priorities anew around a position, or a random one."""
    tasks, place = len(wanted.order), wanted.plan.position
    rank = np.argsort(np.argsort(-parent[:tasks]))
    last = random.integers(place.max() + 1, size=(_CHILDREN, 1))
    if position is not None and position <= place.max():
        last = np.full_like(last, position)
    near = (place <= last) & (place > last - random.geometric(0.5, last.shape))
    near &= random.random(near.shape) < random.uniform(0.2, 1.5, last.shape)
    near[0] = False
    # A task mostly stays among those of its position, and now and then strays beyond.
    ends = np.cumsum(np.bincount(place))
    count, reach = np.bincount(place)[place], random.choice([0, 0, 0.5, 1, 4], last.shape)
    drawn = ends[place] - 0.5 - count * random.uniform(-reach, 1 + reach, near.shape)
    new_rank = np.argsort(np.argsort(np.where(near, drawn, rank), 1), 1)
    children = np.tile(parent, (_CHILDREN, 1))
    children[:, :tasks] = np.sort(parent[:tasks])[::-1][new_rank]
    return children
