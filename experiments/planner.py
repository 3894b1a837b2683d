"""Milliseconds in the planner from a move to the painted page, on a line of 297 tasks."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import jaxalb
from experiments.bench import Table, arguments

MOVE = """number => new Promise(done => {
    const task = document.querySelectorAll("[data-task]")[number];
    task.focus();
    setTimeout(() => {
        const began = performance.now();
        new MutationObserver((_, observer) => {
            const drawn = performance.now() - began;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => done([drawn, performance.now() - began])));
        }).observe(document.querySelector("#chart"), {childList: true, subtree: true});
        task.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    }, 300);
})"""


def main(options, path):
    line = jaxalb.StraightLine(jaxalb.read_tasks(options.data / "scholl/P297_1548_SCHOLL.alb"))
    jaxalb.write_result(jaxalb.solve(line, generations=1), path)
    command = [sys.executable, "-m", "jaxalb", "open", path, "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(re.search(r"http\S+", server.stdout.readline())[0])
        page.wait_for_timeout(3000)
        drawn, painted = zip(
            *(page.evaluate(MOVE, number) for number in range(0, 290, 10)), strict=True
        )
        server.terminate()
    medians = {"drawn": statistics.median(drawn), "painted": statistics.median(painted)}
    Table(options.out, "planner").add(**medians, worst=max(painted))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(arguments(__doc__).parse_args(), Path(folder, "line.json"))
