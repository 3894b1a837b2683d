import re
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pytest

from jaxalb import Result, figures, write_picture
from jaxalb.report.lines.graph_layers import Bend, arrange, depths
from jaxalb.report.page import report_html

FIGURES = {
    "straight": {"Loads", "The line", "Precedence", "Today's loads", "The front"},
    "u": {"Loads", "The line", "Precedence"},
    "two-sided": {"Schedule", "Loads", "Loads by model", "Precedence", "The front"},
    "parallel": {"Loads", "Loads by model", "The line", "Precedence"},
    "parallel-u": {"Loads", "The line", "Precedence"},
    "custom": {"Convergence"},
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.drawn = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        (self.drawn if self.lasttag == "text" else self.texts).append(data.strip())

    def values(self, attribute):
        return [fields[attribute] for _, fields in self.tags if attribute in fields]


def test_each_kind_has_its_figures_and_every_plan(any_result):
    html = report_html(any_result)
    page = Page(html)
    assert FIGURES.get(any_result.problem["kind"], {"Floor plan"}) <= set(page.values("aria-label"))
    ids = Counter(page.values("id"))
    assert max(ids.values()) == 1
    assert {f"plan-{i + 1}" for i in range(len(any_result.solutions))} <= ids.keys()
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', html)) <= ids.keys()


def test_users_text_stays_text(renamed):
    names = {"OP1": "<b>&", "OP2": "$x^$", "OP3": "ฐาน", "OP4": "装配", "OP5": 'id="\x07'}
    names["Pack"] = "</svg><script>alert(1)</script>"
    result = renamed("straight", names)
    page = Page(report_html(replace(result, solutions=result.solutions[:1])))
    assert "script" not in {tag for tag, _ in page.tags}
    assert {"<b>&", "$x^$", "ฐาน", "装配", 'id="\ufffd'} <= set(page.drawn) & set(page.texts)
    assert names["Pack"] in page.texts


def test_the_bars_are_the_loads_and_no_setting_is_changed(stored):
    result, settings = stored("u"), dict(matplotlib.rcParams.copy())
    drawn = figures(result)
    assert list(drawn)[:3] == ["loads", "shape", "precedence"]
    tops = Counter()
    for block in drawn["loads"].axes[0].collections[0].get_paths():
        tops[round(block.vertices[:4, 0].mean())] += np.ptp(block.vertices[:, 1])
    assert list(tops.values()) == pytest.approx([w["load"] for w in result.best["workstations"]])
    assert {
        k for k, value in settings.items() if k != "backend" and matplotlib.rcParams[k] != value
    } == set()


def test_pictures(renamed, stored, tmp_path):
    write_picture(renamed("two-sided", {"1": "ฐาน<"}), tmp_path / "a.svg")
    assert "ฐาน<" in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    write_picture(stored("plant"), tmp_path / "a.png")
    pixels = matplotlib.image.imread(tmp_path / "a.png")
    assert pixels.shape[1] == 1500 and 0.05 < (pixels[..., :3] < 1).any(2).mean() < 1


def test_a_long_front_of_a_long_line_stays_small(stored):
    problem, size = stored("u").problem, 1200
    tasks = [
        {"id": f"t{i}", "times": [1], "predecessors": [f"t{i // 2}"] * (i > 0)} for i in range(size)
    ]
    problem["lines"][0]["tasks"] = tasks
    entries = [{"id": task["id"], "leg": "front"} for task in tasks]
    stations = [{"position": i // 3 + 1, "tasks": entries[i : i + 3]} for i in range(0, size, 3)]
    plans = [
        {"objectives": {"workstations": 400 + i, "variance": 64 - i}, "workstations": stations}
        for i in range(64)
    ]
    html = report_html(Result(problem, {}, {}, None, plans), solution=40)
    assert len(html) < 4_000_000
    assert re.findall('<article id="plan-(..?)"', html)[:2] == ["41", "1"]
    assert html.count("t1199") >= 64


def test_no_task_or_passing_arc_overlaps_another_task():
    random = np.random.default_rng(0)
    before = {
        task: set(random.integers(0, task, 2).tolist()) if task else set() for task in range(200)
    }
    layer, place, links = arrange(before, depths(before, 12), 16)
    assert all(layer[second] == layer[first] + 1 for first, second in links)
    assert max(place.values()) <= 16
    for task in before:
        for other in place:
            if other != task and layer[other] == layer[task]:
                room = 0.5 if isinstance(other, Bend) else 1
                assert abs(place[other] - place[task]) >= room - 1e-9
