"""What the benchmarks share: arguments, devices, timing and tables."""

import argparse
import csv
import time
from pathlib import Path

from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware


def arguments(doc, parts=None, devices=None):
    """A parser with the benchmark folder, the parts to run and the output folder."""
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of benchmark sets")
    if parts:
        parser.add_argument("parts", nargs="+", choices=[*parts, "all"])
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    parser.add_argument("--devices", type=int, default=devices, help="cores to use")
    return parser


def run_parts(parser, parts):
    options = parser.parse_args()
    set_up(Hardware(devices=options.devices))
    for name in parts if "all" in options.parts else options.parts:
        print(f"\n## {name}", flush=True)
        parts[name](options)


def best_seconds(function, repeats=5):
    """The quickest of a few calls, after one that warms up."""
    function()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def references(folder):
    path = folder / "reference.csv"
    if not path.exists():
        raise SystemExit(f'{path} is missing: see "The data" in docs/benchmarks.md')
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def _short(value):
    return f"{value:.5g}" if isinstance(value, float) and abs(value) < 1e4 else value


class Table:
    """Rows that are printed as they come, and kept as CSV."""

    def __init__(self, folder, name):
        folder.mkdir(parents=True, exist_ok=True)
        self.path, self.rows = folder / f"{name}.csv", []

    def add(self, **row):
        row = {k: float(f"{v:.10g}") if isinstance(v, float) else v for k, v in row.items()}
        self.rows.append(row)
        print("  ".join(f"{name}={_short(value)}" for name, value in row.items()), flush=True)
        with open(self.path, "w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(k for r in self.rows for k in r)))
            writer.writeheader()
            writer.writerows(self.rows)

    def column(self, name):
        return [row[name] for row in self.rows if name in row]
