"""One small line of each kind and with each feature, by name."""

import numpy as np

from jaxalb.lines.problems import LINE_CLASSES
from tests.small_lines import random_tables, with_column

_STAFF = "Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"
_RULES = {"together": {1: "t", 2: "t"}, "apart": {0: "x", 5: "x"}, "fixed": {7: (2, 4)}}
FEATURES = {  # a kind, and keywords
    "straight": ("straight", {}),
    "u": ("u", {}),
    "two-sided": ("two-sided", {}),
    "parallel": ("parallel", {}),
    "parallel-u": ("parallel-u", {}),
    "sequence": ("straight", {"decoder": "sequence"}),
    "stations": ("straight", {"cycle_time": None, "stations": 4}),
    "stations in sequence": (
        "straight",
        {"cycle_time": None, "stations": 4, "decoder": "sequence"},
    ),
    "stations on a u": ("u", {"cycle_time": None, "stations": 4}),
    "stations and cycle": ("straight", {"cycle_time": 25, "stations": 5}),
    "learning": ("straight", {"learning_rate": 0.8}),
    "learning on stations": ("straight", {"cycle_time": None, "stations": 3, "learning_rate": 0.8}),
    "two-sided, learning, peak": ("two-sided", {"learning_rate": 0.9, "mix_rule": "peak"}),
    "peak": ("straight", {"mix_rule": "peak"}),
    "rules": ("straight", {"columns": _RULES}),
    "machines": ("u", {"max_machines": 2, "columns": {"machine": dict(enumerate("abcabcabcd"))}}),
    "workers": ("straight", {"cycle_time": 6, "max_workers": 3}),
    "so many workers": ("straight", {"cycle_time": None, "max_workers": 2, "workers": 6}),
    "confidence": (
        "u",
        {"confidence": 0.9, "columns": {"deviation": dict.fromkeys(range(9), 1.0)}},
    ),
    "staff": ("straight", {"cycle_time": 22, "staff": _STAFF}),
    "shortest cycle of a staff": ("straight", {"cycle_time": None, "staff": _STAFF[:4]}),
    "staff in crews": ("straight", {"cycle_time": 14, "staff": _STAFF, "max_workers": 2}),
}


def featured_line(name, seed=0, size=12, **more):
    """The seed draws the times alone, so that the lines of one name share a compiled program."""
    kind, options = FEATURES[name]
    options, random = {"cycle_time": 17, **options, **more}, np.random.default_rng(seed)
    models, density = 1 + ("peak" in name), min(0.2, 3 / size)
    tables = random_tables(kind, np.random.default_rng(0), size, models=models, density=density)
    times = dict(enumerate(map(tuple, random.integers(1, 10, (size, models)).tolist())))
    tables = with_column(tables, times=times, **options.pop("columns", {}))
    if "staff" in options:
        options["staff"] = {
            person: {x.id: x.times[0] + int(random.integers(3)) for x in tables[0].rows}
            for person in options["staff"]
        }
    return LINE_CLASSES[kind](*tables, **options)
