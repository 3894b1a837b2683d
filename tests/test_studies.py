"""The quick mode of the four line studies. The layout study's is with the layout tests."""

import ast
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


def best_of(row):
    """The first two objectives, which the table writes as a pair."""
    return ast.literal_eval(row["best"])


def test_two_sided(tmp_path):
    rows = rows_of("two_sided", tmp_path, tmp_path)
    assert {row["method"] for row in rows} == {"bbo", "nsga2", "dpso", "auto"}
    *_, auto = rows
    assert 0 < int(auto["bound"]) <= best_of(auto)[0] == min(best_of(row)[0] for row in rows)
    with open(tmp_path / "two_sided" / "means.csv") as file:
        means = {row["figure"]: row for row in csv.DictReader(file)}
    assert {"convergence", "spread"} < set(means)
    assert float(means["cpu_seconds"]["bbo"]) > 0


@pytest.mark.parametrize("name", ["parallel", "parallel_u"])
def test_pairs_of_lines(name, benchmarks, tmp_path):
    rows = rows_of(name, benchmarks, tmp_path)
    assert [row["place"] for row in rows] == ["1", "2", ""]
    assert 0 < int(rows[-1]["bound"]) <= min(best_of(row)[0] for row in rows)


def test_tabu(tmp_path):
    (row,) = rows_of("tabu", tmp_path, tmp_path)
    assert float(row["auto"]) <= float(row["tabu_ours_bounds"]) <= float(row["thesis_comsoal"])
