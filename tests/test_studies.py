"""The quick mode of the four line studies. The layout study's is with the layout tests."""

import csv
import importlib

import pytest


def rows_of(name, data, out):
    importlib.import_module(f"experiments.studies.{name}").main(
        [str(data), "--quick", "--out", str(out)]
    )
    assert list((out / name).glob("*.png"))
    with open(out / name / f"{name}.csv") as file:
        return list(csv.DictReader(file))


def test_two_sided(tmp_path):
    rows = rows_of("two_sided", tmp_path, tmp_path)
    assert {row["method"] for row in rows} == {"bbo", "nsga2", "dpso", "auto"}
    assert all(int(row["best"][1]) >= int(rows[-1]["bound"]) for row in rows)
    with open(tmp_path / "two_sided" / "means.csv") as file:
        means = {row["figure"]: row for row in csv.DictReader(file)}
    assert {"convergence", "spread"} < set(means)
    assert float(means["cpu_seconds"]["bbo"]) > 0


@pytest.mark.parametrize("name", ["parallel", "parallel_u"])
def test_pairs_of_lines(name, benchmarks, tmp_path):
    rows = rows_of(name, benchmarks, tmp_path)
    assert [row["place"] for row in rows] == ["1", "2", ""]
    assert int(rows[-1]["best"].strip("(").split(",")[0]) >= int(rows[-1]["bound"])


def test_tabu(tmp_path):
    (row,) = rows_of("tabu", tmp_path, tmp_path)
    assert float(row["auto"]) <= float(row["tabu_ours_bounds"]) <= float(row["thesis_comsoal"])
