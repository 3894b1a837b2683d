"""Tiny random lines with stations, teams and set-ups, and a brute force over their plans.

The brute force reads the rows and the keywords themselves. It shares nothing with the instance, the
searches or the checker.

    case = random_case(seed, "multi-manned", ["zones", "setups"], "cycle")
    best = optimum(case)   # None, or the leading tiers' values and a plan that has them
    line = case.line()     # may raise InputError, but only where `best` is None
"""

import itertools
import math
import warnings
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import Station
from jaxalb.lines.instance.tasks import Task, Tasks
from jaxalb.lines.problems import LINE_CLASSES

_ANYWHERE = (
    *("list", "equipment", "feeders", "setups", "walking", "changeover", "options", "models"),
    *("peak", "limits", "machines", "together", "apart", "fixed", "today", "instant"),
)
_OF_TEAMS = ("zones", "blocks", "teams", "unattended")
FEATURES = {
    "straight": (*_ANYWHERE, "workers", "staff", "confidence"),
    "two-sided": (*_ANYWHERE, *_OF_TEAMS),
    "multi-manned": (*_ANYWHERE, *_OF_TEAMS),
}
# What is given: a cycle time, a number of stations or of workers, or both.
QUESTIONS = ("cycle", "stations", "workers", "cycle and stations", "cycle and workers")
_ZONES = ("front", "rear", "roof")
_MOST_DRAWS = 20
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Case:
    kind: str
    tasks: Tasks  # each below its predecessors
    options: dict

    def line(self, **more):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return LINE_CLASSES[self.kind](self.tasks, **(self.options | more))

    @property
    def stations(self):
        return self.options.get("station_list", ())

    @property
    def leading(self):
        """The objectives of the leading tiers, which the brute force minimises."""
        given = self.options.get
        if self.kind == "two-sided":
            return ("positions" if given("cycle_time") else "cycle_time", "workstations")
        if not given("cycle_time"):
            return ("cycle_time",)
        if self.kind == "multi-manned":
            return ("workstations",) + ("positions",) * (not (self.stations or given("stations")))
        if given("stations") or given("workers"):
            return ()
        return ("workers" if given("max_workers") or given("staff") else "workstations",)


def random_case(seed, kind, features=(), question="cycle", size=5):
    """A line with these features, less any that its kind lacks. It may have no plan.

    Many rules at once mostly contradict each other, so all but every fifth seed draw until the
    rules on places can be kept.
    """
    random = np.random.default_rng(seed)
    for _ in range(_MOST_DRAWS):
        case = _drawn_case(random, kind, features, question, size)
        if seed % 5 == 4 or _has_placement(case):
            break
    return case


def _has_placement(case):
    rules = Rules(case)

    def can_be_manned(positions, position):
        tasks = [task for task, own in enumerate(positions) if own == position]
        return any(map(rules.may_team, rules.teams(tasks, rules.room(position))))

    return any(all(can_be_manned(x, position) for position in set(x)) for x in rules.placements())


def _drawn_case(random, kind, features, question, size):
    has = set(features).intersection(FEATURES[kind])
    assert set(features) <= {x for own in FEATURES.values() for x in own}
    assert question in QUESTIONS
    models = ("A", "B") if "models" in has or ("peak" in has and "options" not in has) else ()
    options = {"mix": {"A": 1, "B": 3}} if models else {}
    if has & {"list", "equipment", "feeders"}:
        options["station_list"] = _random_stations(random, kind, has)
    elif kind == "multi-manned":
        options["max_operators"] = int(random.integers(2, 4))
    stations = options.get("station_list", ())
    rows = [_random_task(random, task, kind, has, models, stations) for task in range(size)]
    rows = _with_shop_rules(random, rows, has)
    options |= _random_setups(random, rows, has) | _random_crews(random, rows, has)
    options |= {"mix_rule": "peak"} if "peak" in has else {}
    options |= {"limit": {"area": int(random.integers(4, 9))}} if "limits" in has else {}
    options |= {"max_machines": 2} if "machines" in has else {}
    if "cycle" in question:
        slowing = has & {"setups", "walking", "feeders", "together", "confidence"}
        options["cycle_time"] = int(random.integers(9, 22)) + 2 * len(slowing)
    if "stations" in question and "workers" not in has:
        options["stations"] = int(random.integers(2, 4))
    elif question != "cycle":
        options["workers"] = int(random.integers(2, 4 if kind == "straight" else 5))
        options["workers"] += "feeders" in has
    case = Case(kind, Tasks(rows, models), options)
    if "today" in has:
        return replace(
            case, options=options | {"minimize": [[x] for x in (*case.leading, "moved")]}
        )
    return case


def _random_stations(random, kind, has):
    def station(name, **more):
        most = None if kind == "straight" else int(random.choice([1, 2, 2, 3]))
        equipment = ["hoist"] * ("equipment" in has and (name == "S2" or random.random() < 0.5))
        return Station(name, most, equipment, **more)

    stations = [station(name) for name in ("S1", "S2", "S3")]
    if kind != "straight":
        stations[1] = replace(stations[1], max_operators=2)
    if "feeders" in has:
        feeder = station("F", line="doors", feeds=str(random.choice(["S2", "S3"])))
        stations.insert(random.integers(4), feeder)
    return stations


def _random_task(random, task, kind, has, models, stations):
    def sometimes(feature, chance):
        return feature in has and random.random() < chance

    def one_of(values):
        return values[random.integers(len(values))]

    times = random.integers(0 if models else 1, 10, len(models) or 1) * (
        not sometimes("instant", 0.3)
    )
    on_feeder = sometimes("feeders", 0.25)
    operators = 2 if sometimes("teams", 0.25) else 0 if task and sometimes("unattended", 0.3) else 1
    zoned = sometimes("zones", 0.6) or sometimes("blocks", 0.4) or sometimes("walking", 0.8)
    zones = {one_of(_ZONES) for _ in range(1 + sometimes("zones", 0.2))}
    first = int(random.integers(1, 4))
    place = one_of(stations).name if stations else str(min(task + 1, int(random.integers(1, 3))))
    has_place = "today" in has and (task == 0 or random.random() < 0.85)
    return Task(
        str(task + 1),
        times.astype(float).tolist(),
        [str(other + 1) for other in range(task) if random.random() < 0.3],
        side=one_of("LREE") if kind == "two-sided" else "",
        zone=sorted(zones) if zoned or ("walking" in has and task == 0) else (),
        blocks=[one_of(_ZONES)] * sometimes("blocks", 0.4),
        equipment=["hoist"] * (sometimes("equipment", 0.4) and not on_feeder),
        operators=operators,
        line="doors" * on_feeder,
        take_rate=one_of([0.25, 0.5]) if sometimes("options", 0.4) else None,
        labels={"tool": one_of("xyz")} if task == 0 or random.random() < 0.8 else {},
        values={"area": int(random.integers(0, 4))},
        machine=one_of(["drill", "press", "saw"]) if "machines" in has else "",
        deviation=one_of([0, 0.5, 1]) if "confidence" in has else None,
        fixed=(first, first + int(random.integers(2))) if sometimes("fixed", 0.15) else None,
        current=place + (one_of(["L", "R", ""]) if kind == "two-sided" else "")
        if has_place
        else "",
        current_worker=one_of(["A", "B", "C", ""]) * (has_place and kind == "multi-manned"),
    )


def _with_shop_rules(random, rows, has):
    for rule in sorted(has & {"together", "apart"}):
        for task in random.choice(len(rows), 2, replace=False):
            rows[task] = replace(rows[task], **{rule: "x"})
    return rows


def _random_setups(random, rows, has):
    def matrix(values, longest):
        return {
            pair: int(random.integers(longest + 1)) for pair in itertools.product(values, values)
        }

    ids, matrices = [row.id for row in rows], []
    if "setups" in has:
        matrices.append(SetupMatrix("task", matrix(ids, 3), matrix(ids, 4)))
    if "walking" in has:
        matrices.append(SetupMatrix("zone", matrix(_ZONES, 2)))
    options = {"setups": matrices} if matrices else {}
    return options | ({"changeover": {"tool": 1.5}} if "changeover" in has else {})


def _random_crews(random, rows, has):
    options = {"max_workers": 2} if "workers" in has else {}
    options |= {"confidence": 0.9} if "confidence" in has else {}
    if "staff" in has:
        options["staff"] = {
            name: {
                row.id: int(random.integers(1, 9))
                for row in rows
                if name == "Ann" or random.random() < 0.8
            }
            for name in ("Ann", "Bo", "Cy", "Di")[: 3 + ("feeders" in has)]
        }
    return options


class Manning(NamedTuple):
    """One way to do a station's tasks."""

    cycle: float  # the least that it keeps
    order: tuple
    teams: dict  # each task's operators
    people: tuple = (None,)  # on a straight line, a name or None for each worker

    @property
    def operators(self):
        return len(set().union(*self.teams.values()))


class Optimum(NamedTuple):
    objectives: dict
    plan: Plans


class Rules:
    """The rules of a case, each tested as its definition reads."""

    def __init__(self, case):
        self.case, self.rows, self.given = case, case.tasks.rows, case.options.get
        self.straight = case.kind == "straight"
        self.before = [[int(other) - 1 for other in row.predecessors] for row in self.rows]
        shares = np.array(list(self.given("mix", {"": 1}).values()))
        by_model = np.array([row.times for row in self.rows]).T
        self.standard = shares @ by_model / shares.sum()
        weighted = self.standard * [row.take_rate or 1 for row in self.rows]
        self.channels = [weighted.tolist(), *(by_model.tolist() if self.given("mix_rule") else ())]
        pairs = list(itertools.product(range(len(self.rows)), repeat=2))
        self.forward = {pair: self._setup(*pair, back=False) for pair in pairs}
        self.backward = {pair: self._setup(*pair, back=True) for pair in pairs}
        self.hinder = {(a, b) for a, b in pairs if self._hinders(a, b) or self._hinders(b, a)}

    def _setup(self, a, b, back):
        one, other, total = self.rows[a], self.rows[b], 0
        for matrix in self.given("setups", ()):
            times = matrix.backward if back and matrix.backward else matrix.forward
            by_task = matrix.column == "task"
            pairs = [(one.id, other.id)] if by_task else itertools.product(one.zone, other.zone)
            total += max((times[pair] for pair in pairs), default=0)
        if one.labels and other.labels and one.labels != other.labels:
            total += self.given("changeover", {"tool": 0})["tool"]
        return total

    def _hinders(self, a, b):
        one, other = self.rows[a], self.rows[b]
        same_equipment = set(one.equipment) & set(other.equipment)
        return same_equipment or set(one.zone) & {*other.zone, *other.blocks}

    def room(self, position):
        if self.straight:
            return 1
        most = self.given("max_operators", 2 if self.case.kind == "two-sided" else 3)
        return (
            min(most, self.case.stations[position - 1].max_operators)
            if self.case.stations
            else most
        )

    def may_stand(self, task, position, earlier):
        """Whether a task may take a position, given the positions of the tasks above it."""
        row, stations = self.rows[task], self.case.stations
        first, last = row.fixed or (1, math.inf)
        mates = [x for x in range(task) if row.together and self.rows[x].together]
        if not first <= position <= last or any(earlier[x] != position for x in mates):
            return False
        if not stations:
            return all(earlier[other] <= position for other in self.before[task])
        station = stations[position - 1]
        if station.line != row.line or not set(row.equipment) <= set(station.equipment):
            return False
        names = [x.name for x in stations]
        fed = next((names.index(x.feeds) + 1 for x in stations if x.feeds), 0)
        for other in self.before[task]:
            if self.rows[other].line == row.line:
                in_time = earlier[other] <= position
            else:
                in_time = earlier[other] < fed if row.line else fed <= position
            if not in_time:
                return False
        return True

    def may_team(self, teams):
        """Whether a station's operators may divide its tasks so, whatever the times."""
        rows = {task: self.rows[task] for task in teams}
        for operator in set().union(*teams.values()):
            own = [row for task, row in rows.items() if operator in teams[task]]
            if sum(row.values["area"] for row in own) > self.given("limit", {}).get(
                "area", math.inf
            ):
                return False
            if len({row.machine for row in own}) > self.given("max_machines", math.inf):
                return False
            if sum(bool(row.apart) for row in own) > 1:
                return False
            if any(row.operators == 1 and row.side == "RL"[operator % 2] for row in own):
                return False
        mates = [set(teams[task]) for task, row in rows.items() if row.together and teams[task]]
        return not mates or bool(set.intersection(*mates))

    def least_cycle(self, order, teams, people=(None,)):
        operators = sorted(set().union(*teams.values()))
        rounds = [[task for task in order if operator in teams[task]] for operator in operators]
        if self.straight:
            return max(self._pace(order, times, people) for times in self.channels)
        return max(self._cycle_of_rounds(order, rounds, times) for times in self.channels)

    def _pace(self, order, times, people):
        setups = sum(self.forward[pair] for pair in itertools.pairwise(order))
        setups += self.backward[order[-1], order[0]]
        z, loads = NormalDist().inv_cdf(self.given("confidence", 0.5)), []
        for name in people:
            work, variance = 0, 0
            for task in order:
                row, standard, time = self.rows[task], self.standard[task], times[task]
                if name:
                    own = self.given("staff")[name].get(row.id)
                    if own is None:
                        return math.inf
                    time = own * time / standard if standard else own
                work += time
                variance += ((row.deviation or 0) * (time / standard if standard else 1)) ** 2
            loads.append(work + setups + z * math.sqrt(variance))
        return 1 / sum(1 / load for load in loads) if min(loads) else 0

    def _cycle_of_rounds(self, order, rounds, times):
        """The longest chain, or the greatest mean over the loops that the ways back close."""
        setups = {pair: self.forward[pair] for own in rounds for pair in itertools.pairwise(own)}
        longest = {(task, task): times[task] for task in order}  # from one's start to another's end
        for index, b in enumerate(order):
            for a in order[:index]:
                hinder = (a, b) in self.hinder and times[a] and times[b]
                if hinder or (a, b) in setups or a in self.before[b]:
                    for first in (x for x in order if (x, a) in longest):
                        length = longest[first, a] + setups.get((a, b), 0) + times[b]
                        longest[first, b] = max(length, longest.get((first, b), 0))
        # The piece's arrival and departure close a loop too, from any task to any other.
        ends = [(order, order, 0)] + [(x[:1], x[-1:], self.backward[x[-1], x[0]]) for x in rounds]
        ends = [end for number, end in enumerate(ends) if number == 0 or end[2]]
        span = [
            [
                max(longest.get((a, b), -math.inf) for a in firsts for b in lasts) + back
                for _, lasts, back in ends
            ]
            for firsts, _, _ in ends
        ]
        return max(
            sum(span[a][b] for a, b in zip(loop, loop[1:] + loop[:1], strict=True)) / size
            for size in range(1, len(ends) + 1)
            for loop in itertools.permutations(range(len(ends)), size)
        )

    def orders(self, tasks):
        for order in itertools.permutations(tasks):
            if not any(b in self.before[a] for a, b in itertools.combinations(order, 2)):
                yield order

    def teams(self, tasks, room):
        if self.straight:
            yield dict.fromkeys(tasks, (0,))
            return
        sided = self.case.kind == "two-sided"
        operators = range(2 if sided else room)
        choices = [itertools.combinations(operators, self.rows[task].operators) for task in tasks]
        for choice in itertools.product(*choices):
            used = list(dict.fromkeys(itertools.chain(*choice)))
            if len(used) <= room and (sided or used == list(range(len(used)))):
                yield dict(zip(tasks, choice, strict=True))

    def crews(self):
        sizes = range(1, self.given("max_workers", 1) + 1)
        if names := self.given("staff"):
            return [crew for size in sizes for crew in itertools.combinations(names, size)]
        return [(None,) * size for size in sizes]

    def mannings(self, tasks, room):
        """For each number of operators, or each crew, the quickest way, or any within the cycle."""
        best, orders, cycle = {}, list(self.orders(tasks)), self.given("cycle_time")
        for teams in filter(self.may_team, self.teams(tasks, room)):
            operators = set().union(*teams.values())
            loads = [sum(self.channels[0][x] for x in tasks if o in teams[x]) for o in operators]
            least = 0 if self.straight else max(loads, default=0)
            for people, order in itertools.product(self.crews(), orders):
                known = best.get((len(operators), people))
                if (known and (cycle or known.cycle <= least)) or least > (cycle or math.inf):
                    continue
                needed = self.least_cycle(order, teams, people)
                if needed < (known.cycle if known else (cycle or math.inf) * _SLACK):
                    best[len(operators), people] = Manning(needed, order, teams, people)
        return list(best.values())

    def figures(self, mannings):
        """The objectives of a line with these stations; None if it breaks a limit of the line."""
        names = [name for manning in mannings for name in manning.people if name]
        count = sum(manning.operators for manning in mannings)
        workers = sum(len(manning.people) for manning in mannings) if self.straight else count
        for name, used in ("stations", len(mannings)), ("workers", workers):
            if (asked := self.given(name)) and (used != asked if self.straight else used > asked):
                return None
        if len(set(names)) < len(names):
            return None
        cycle = max(manning.cycle for manning in mannings)
        counts = {"workstations": count, "workers": workers, "positions": len(mannings)}
        return counts | {"cycle_time": cycle}

    def placements(self, earlier=()):
        """Every way to give the tasks their positions."""
        size, stations = len(self.rows), self.case.stations
        if len(earlier) == size:
            if stations or max(earlier) == len(set(earlier)):
                yield earlier
            return
        for position in range(1, (len(stations) or self.given("stations", size)) + 1):
            if self.may_stand(len(earlier), position, earlier):
                yield from self.placements((*earlier, position))

    def plan(self, positions, mannings):
        size, staff = len(self.rows), list(self.given("staff", ()))
        teams = {task: team for manning in mannings for task, team in manning.teams.items()}
        crew = np.zeros((2, max(size, len(self.case.stations))), np.int32)
        for manning in mannings:
            seats = [staff.index(name) + 1 for name in manning.people if name]
            crew[: len(manning.people), positions[manning.order[0]] - 1] = seats or len(
                manning.people
            )
        return Plans(
            np.array(positions),
            np.array([min(teams[task], default=0) for task in range(size)]),
            np.zeros(size, bool),
            np.array([task for manning in mannings for task in manning.order]),
            crew if staff or self.given("max_workers") or self.given("confidence") else None,
            np.array([sum(1 << operator for operator in teams[task]) for task in range(size)]),
        )


def optimum(case):
    """The best values of `case.leading`, with a plan that has them; None if there is no plan."""
    rules, known, best = Rules(case), {}, None
    for positions in rules.placements():
        choices = []
        for position in sorted(set(positions)):
            tasks = tuple(task for task, own in enumerate(positions) if own == position)
            station = tasks, rules.room(position)
            if station not in known:
                known[station] = rules.mannings(*station)
            choices.append(known[station])
        for mannings in itertools.product(*choices):
            if figures := rules.figures(mannings):
                values = [round(figures[name], 9) for name in case.leading]
                if best is None or values < best[0]:
                    best = values, positions, mannings
    return best and Optimum(dict(zip(case.leading, best[0], strict=True)), rules.plan(*best[1:]))
