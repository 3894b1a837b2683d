"""Requests that one tightened rule leaves without a plan: is it named, and do the offers work?

Each request is built around a valid plan, with several kinds of rule at once, and is written as
CSV. One rule is then tightened step by step until `jaxalb balance` exits with 1. Each offer is
added to the end of that command, or written into its cell, and the command must then exit with 0.

Every command has --seconds 2, so a diagnosis has 2 s in place of the usual 3. Where the column
`proved` says no, "without a plan" means that this short search found none.

    python -m experiments.no_plan [--requests 30] [--first-seed 0] [--show]
"""

import argparse
import csv
import io
import itertools
import re
import shlex
import tempfile
import time
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from experiments.generated_stations import CYCLE, planted_line
from jaxalb.cli.main import main as jaxalb

SEARCH = ["--seconds", "2", "--target", "1e15"]  # the target ends a run at its first plan
CELL = re.compile(r"(\S+), row (\d+), .*: (?:clear|set) the cell '(.*?)'(?: to (\d+))?")
MOST_STEPS = 40
MOST_DRAWS = 12
SHIFT = 100 * CYCLE


@dataclass
class Request:
    kind: str
    flags: dict = field(default_factory=dict)
    files: dict = field(default_factory=dict)  # rows by the file's name

    @property
    def tasks(self):
        return self.files["a.csv"]

    def run(self, *more):
        """The exit code and standard error."""
        for name, rows in self.files.items():
            with open(name, "w", newline="") as file:
                filled = [key for key in rows[0] if any(row[key] != "" for row in rows)]
                writer = csv.DictWriter(file, filled, extrasaction="ignore")
                writer.writeheader()
                writer.writerows(rows)
        words = ["balance", *sorted({"a.csv", "b.csv"} & set(self.files)), "--line", self.kind]
        words += [str(word) for name, x in self.flags.items() for word in (f"--{name}", x)]
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
            try:
                jaxalb([*words, *SEARCH, *more])
            except SystemExit as stop:
                return stop.code, errors.getvalue()

    def works_with(self, offer):
        if offer.startswith("--"):
            return self.run(*shlex.split(offer))[0] == 0
        file, row, column, value = CELL.fullmatch(offer).groups()
        changed = deepcopy(self)
        changed.files[file][int(row) - 2][column] = value or ""
        return changed.run()[0] == 0


def planted_rows(random, kind, features, rule):
    """A table with a valid plan, in the order of that plan."""
    with warnings.catch_warnings(action="ignore"):
        planted = planted_line(kind, features, random.integers(2**31), random.integers(40, 120))
    rows, plan = [], planted.plan
    for index in plan.order:
        task, position = planted.line.instance.tasks[index], int(plan.position[index])
        side = "LR"[plan.worker[index]] if kind == "two-sided" else ""
        pinned = task.fixed or index == plan.order[-1]
        pinned = pinned and not (rule == "stations" and position == planted.stations)
        rows.append(
            {
                "task": task.id,
                "time": task.times[0],
                "predecessors": "; ".join(task.predecessors),
                **{name: getattr(task, name) for name in ("side", "together", "apart", "line")},
                **{name: "; ".join(getattr(task, name)) for name in ("zone", "equipment")},
                "operators": task.operators if "teams" in features else "",
                "fixed position": position if pinned else "",
                "area": task.values["area"],
                "tool": task.labels["tool"] if "changeover" in features else "",
                "machine": f"M{3 * position + random.integers(3)}" if rule == "machines" else "",
                "std": round(task.times[0] / 20, 1) if rule == "confidence" else "",
                "current workstation": f"{position}{side}" if rule == "moves" else "",
            }
        )
    return rows, planted


def valid_request(random, kind, rule, features):
    base = kind if kind in ("two-sided", "multi-manned") else "straight"
    features = ["limits", *features, *["rules"] * (kind != "parallel")]
    rows, planted = planted_rows(random, base, features, rule)
    instance = planted.line.instance
    request = Request(kind, {"cycle-time": CYCLE}, {"a.csv": rows})
    area = instance.options["limit"]["area"]
    if kind == "parallel":
        request.files["b.csv"], second = planted_rows(random, base, features, rule)
        area = max(area, second.line.instance.options["limit"]["area"])
    elif base == "straight" or rule == "stations":
        request.flags["stations"] = planted.stations
    else:
        request.flags["workers"] = planted.operators
    request.flags["limit"] = f"area={area}"
    if stations := instance.station_list:
        request.flags["station-list"] = "list.csv"
        request.files["list.csv"] = [
            {"station": x.name, "max operators": x.max_operators if base != "straight" else ""}
            | {"equipment": "; ".join(x.equipment), "line": x.line, "feeds": x.feeds}
            for x in stations.rows
        ]
    elif kind == "multi-manned":
        request.flags["max-operators"] = instance.most_operators
    if "changeover" in features:
        request.flags["changeover"] = f"tool={instance.options['changeover']['tool']}"
    return request


# Each of these tightens one rule of a request a little more at every step, and yields the words
# by which that rule is named.


def flag_steps(name, values, words=None):
    def steps(random, request):
        for value in values(request):
            request.flags[name] = value
            yield words or f"(--{name})"

    return steps


def fewer(name):
    return flag_steps(name, lambda request: range(request.flags[name] - 1, 0, -1))


def lower_limits(request):
    return (f"area={x}" for x in range(int(request.flags["limit"][5:]) - 1, 0, -1))


def higher_demand(random, request):
    del request.flags["cycle-time"]
    request.flags["available-time"] = SHIFT
    yield from flag_steps("demand", lambda _: itertools.count(100, 4), "cycle")(random, request)


def earlier_position(random, request):
    task = random.choice([x for x in request.tasks[-20:] if not x["fixed position"]])
    for position in range(request.tasks[-1]["fixed position"] - 1, 0, -1):
        task["fixed position"] = position
        yield repr(task["task"])


def filled_cells(column, value, words, step):
    def steps(random, request):
        free = [task for task in request.tasks if not (task[column] or task["line"])]
        text = value or next(x["equipment"] for x in request.files["list.csv"] if not x["line"])
        for count, task in enumerate(random.permutation(free), 1):
            task[column] = text
            if count % step == 0:
                yield f"{words} {text!r}"

    return steps


def smaller_station(random, request):
    station = max(random.permutation(request.files["list.csv"]), key=lambda x: x["max operators"])
    while station["max operators"] > 1:
        station["max operators"] -= 1
        yield repr(station["station"])


def fewer_moves(random, request):
    for task in random.choice(request.tasks[20:], 6, replace=False):
        task["current workstation"] = re.sub(r"\d+", "1", task["current workstation"])
    yield from flag_steps("max-moves", lambda _: range(6, -1, -1))(random, request)


def more_absent(random, request):
    people = [f"Person {number}" for number in range(request.flags.pop("stations") + 1)]
    times = {task["task"]: task["time"] for task in request.tasks}
    request.files["staff.csv"] = [{"worker": name} | times for name in people]
    request.flags["staff"] = "staff.csv"
    absent = (",".join(people[:count]) for count in range(1, len(people)))
    yield from flag_steps("absent", lambda _: absent, "absent")(random, request)


TEAMS, LISTED = ["zones", "teams"], ["list", "equipment"]
TIGHTENINGS = {  # by rule: its steps, and the kinds of line with their features
    "cycle": (
        flag_steps("cycle-time", lambda _: range(CYCLE - 30, 0, -30), "cycle"),
        [("straight", []), ("parallel", []), ("multi-manned", [*TEAMS, "feeders"])],
    ),
    "demand": (higher_demand, [("two-sided", []), ("u", [])]),
    "limit": (
        flag_steps("limit", lower_limits),
        [("two-sided", TEAMS), ("u", []), ("multi-manned", LISTED)],
    ),
    "stations": (fewer("stations"), [("straight", LISTED), ("multi-manned", ["zones"])]),
    "workers": (fewer("workers"), [("two-sided", []), ("multi-manned", TEAMS)]),
    "operators": (fewer("max-operators"), [("multi-manned", [])]),
    "machines": (
        flag_steps("max-machines", lambda _: (2, 1)),
        [("straight", []), ("two-sided", [])],
    ),
    "confidence": (
        flag_steps("confidence", lambda _: (0.9, 0.99, 0.9999, 0.999999)),
        [("straight", [])],
    ),
    "changeover": (
        flag_steps("changeover", lambda _: (f"tool={x}" for x in itertools.count(20, 20))),
        [("straight", ["changeover"]), ("two-sided", ["changeover"])],
    ),
    "fixed": (earlier_position, [("straight", []), ("two-sided", []), ("multi-manned", [])]),
    "apart": (filled_cells("apart", "dusty", "apart", 3), [("parallel", []), ("two-sided", [])]),
    "zone": (filled_cells("zone", "roof", "zone", 10), [("multi-manned", [])]),
    "equipment": (filled_cells("equipment", None, "equipment", 1), [("two-sided", LISTED)]),
    "room": (smaller_station, [("multi-manned", LISTED)]),
    "moves": (fewer_moves, [("straight", []), ("two-sided", [])]),
    "absent": (more_absent, [("straight", []), ("u", [])]),
}
CASES = [(rule, *line) for rule, (_, lines) in TIGHTENINGS.items() for line in lines]


def request_without_a_plan(seed):
    """Draws again where the tightened rule is refused as input, or never leaves no plan."""
    random, (rule, kind, features) = np.random.default_rng(seed), CASES[seed % len(CASES)]
    for _ in range(MOST_DRAWS):
        request = valid_request(random, kind, rule, features)
        if request.run()[0]:  # the search misses even the planted plan
            continue
        for words in itertools.islice(TIGHTENINGS[rule][0](random, request), MOST_STEPS):
            began = time.perf_counter()
            code, errors = request.run()
            if code == 1:
                return request, rule, words, errors, time.perf_counter() - began
            if code:
                break
    raise SystemExit(f"seed {seed}: no request was left without a plan by the rule {rule}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", help="not needed: the requests are generated")
    parser.add_argument("--requests", type=int, default=len(CASES))
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="print each message")
    options, rows = parser.parse_args(), []
    print("seed  rule        line          tasks  proved  named  rules  offers  work  seconds")
    for seed in range(options.first_seed, options.first_seed + options.requests):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            request, rule, words, errors, seconds = request_without_a_plan(seed)
            rules, offers = (re.findall(f"^{x}(.*)", errors, re.M) for x in ("  - ", "try: "))
            proved, named = "It is proved" in errors, any(words in line for line in rules)
            working = sum(map(request.works_with, offers))
        rows.append((proved, named, len(rules), bool(offers), len(offers), working))
        answers = "".join(f"{'yes' if x else 'no':8}" for x in (proved, named))
        line = f"{seed:4}  {rule:12}{request.kind:14}{len(request.tasks):5}  {answers}"
        print(f"{line}{len(rules):4}{len(offers):8}{working:6}{seconds:9.1f}", flush=True)
        if options.show or not named or working < len(offers):
            print(errors)
    proved, named, rules, offering, offers, working = np.sum(rows, 0)
    print(f"Of {len(rows)} requests, {proved} were proved to have no plan.")
    print(f"The tightened rule was named in {named}, among {rules / len(rows):.1f} on average.")
    print(f"{offering} had offers, and {working} of the {offers} offers worked.")


if __name__ == "__main__":
    main()
