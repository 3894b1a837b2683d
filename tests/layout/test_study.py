import numpy as np
import pytest
from scipy import stats

from experiments.studies import layout, maintenance
from experiments.studies.layout_tools import anova


def test_anova_agrees_with_scipy_and_finds_an_interaction():
    noise = np.random.default_rng(0).normal(size=(3, 3, 20))
    (row,) = anova(noise[0], ["a"])
    assert (row["F"], row["p"]) == pytest.approx(tuple(stats.f_oneway(*noise[0])))
    rows = anova(noise + 3 * np.eye(3)[..., None], ["a", "b"])
    assert [row["source"] for row in rows if row["p"] < 1e-3] == ["a x b"]


def test_quick_study(tmp_path):
    tables = layout.run(layout.QUICK, tmp_path)
    (row,) = tables["bbo_against_ga"]
    assert row["auto"] <= min(row["BBO_best"], row["GA_best"])
    assert min(r["saving_percent"] for r in tables["relayout"] if r["method"] == "auto") >= 0
    assert {path.stem for path in tmp_path.iterdir()} == set(tables)


def test_relayout_under_maintenance(tmp_path):
    rows = maintenance.run(layout.QUICK, tmp_path, maintenance.CASES[-1:])
    exact = [row for row in rows if row["method"] == "auto"]  # it tries every order of so few
    assert [row["per_machine"] for row in exact] == [0, 1000, 0, 0]
    assert exact[0]["saving_percent"] > exact[1]["saving_percent"] >= 0
    assert all(a["robust"] <= ga["robust"] for ga, a in zip(rows, exact, strict=False))
