"""A comparison as rows for CSV, and as a document for JSON."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from jaxalb.core.indicators import Indicators
from jaxalb.run.comparison import WORK, Comparison, Run
from jaxalb.run.comparisons import Comparisons

Rows = list[list[Any]]
FORMAT = "jaxalb-comparison"
_SERIES = ("best", "best_so_far", "mean", "std")


def run_rows(found: Comparison | Comparisons) -> Rows:
    """A header, then each run's work, its first plan, and its front's indicators."""
    return _joined(found, _run_rows)


def history_rows(found: Comparison | Comparisons) -> Rows:
    """A header, then every generation of every run."""
    return _joined(found, _history_rows)


def _joined(found: Comparison | Comparisons, rows_of: Callable[[Comparison], Rows]) -> Rows:
    """One table for all problems. A column that a problem lacks is blank for it."""
    if isinstance(found, Comparison):
        return rows_of(found)
    tables = {label: rows_of(comparison) for label, comparison in found.items()}
    columns = list(dict.fromkeys(name for table in tables.values() for name in table[0]))
    joined: Rows = [["problem", *columns]]
    for label, (header, *rows) in tables.items():
        places = [header.index(name) if name in header else None for name in columns]
        joined += [[label, *("" if at is None else row[at] for at in places)] for row in rows]
    return joined


def _run_rows(comparison: Comparison) -> Rows:
    names, ranks = comparison.names, comparison.ranks()
    measures = Indicators._fields if comparison.has_fronts else ()
    costs = ["population", "evaluations", "seconds_a_run"]
    rows: Rows = [
        ["algorithm", "seed", *costs, "plans", *names, *measures, "rank", *WORK[1:], "string"]
    ]
    for name in comparison.seconds:
        for run, rank in zip(comparison.runs_of(name), ranks[name].tolist(), strict=True):
            best = run.front[0].tolist() if len(run.front) else [None] * len(names)
            best += [getattr(run.indicators, measure, None) for measure in measures]
            evaluations, *local = (int(getattr(run.course, key)[-1]) for key in WORK)
            string = " ".join(map(str, run.strings[0])) if len(run.strings) else None
            cost = [run.population, evaluations, float(run.course.seconds[-1])]
            row = [name, run.seed, *cost, len(run.front), *best, rank, *local, string]
            rows.append(["n/a" if cell is None else cell for cell in row])
    return rows


def _history_rows(comparison: Comparison) -> Rows:
    names = comparison.names
    columns = [f"{name}_{kind}" for kind in _SERIES for name in names]
    if comparison.has_fronts:
        columns += [*(f"{name}_least" for name in names), "hypervolume"]
    header = ["algorithm", "seed", "generation", "evaluations", *columns, "seconds", *WORK[1:]]
    rows: Rows = [header]
    for run in comparison.runs:
        course, parts = run.course, [getattr(run.history, kind) for kind in _SERIES]
        if comparison.has_fronts:
            parts += [course.least, course.hypervolume]
        table = np.column_stack([*parts, course.seconds]).tolist()
        work = np.column_stack([getattr(course, key) for key in WORK]).tolist()
        for generation, (values, counts) in enumerate(zip(table, work, strict=True), 1):
            cells = [float(f"{x:.7g}") if math.isfinite(x) else "" for x in values]
            rows.append([run.algorithm, run.seed, generation, counts[0], *cells, *counts[1:]])
    return rows


def comparison_json(found: Comparison | Comparisons) -> str:
    """Strict JSON in ASCII. A lone problem has the same form as several."""
    several = found if isinstance(found, Comparisons) else Comparisons({"problem 1": found})
    test = several.friedman()
    document = {
        "format": FORMAT,
        "version": 1,
        "problems": {label: _problem_record(each) for label, each in several.items()},
        "ranks": {name: places.tolist() for name, places in several.ranks().items()},
        "summary": several.summary(),
        "friedman": test and test._asdict(),
        "notes": several.notes(),
    }
    return json.dumps(document, allow_nan=False) + "\n"


def _problem_record(comparison: Comparison) -> dict[str, Any]:
    return {
        "tiers": comparison.tiers,
        "evaluations": comparison.evaluations,
        "time_limit": comparison.time_limit,
        "reference_point": comparison.reference_point,
        "summary": comparison.summary(),
        "runs": [_run_record(run) for run in comparison.runs],
    }


def _run_record(run: Run) -> dict[str, Any]:
    """A run for JSON. Of its generations, only the last and those that changed the front stay."""
    columns = {key: values for key, values in run.course._asdict().items() if values is not None}
    found = np.column_stack([columns[key] for key in ("least", "hypervolume") if key in columns])
    kept = np.r_[True, (found[1:] != found[:-1]).any(1)]
    kept[-1] = True
    course = {key: np.where(np.isfinite(x), x, None)[kept].tolist() for key, x in columns.items()}
    return {
        "algorithm": run.algorithm,
        "seed": run.seed,
        "population": run.population,
        "front": run.front.tolist(),
        "strings": run.strings.tolist(),
        "indicators": run.indicators and run.indicators._asdict(),
        "course": {"generation": (np.flatnonzero(kept) + 1).tolist(), **course},
    }
