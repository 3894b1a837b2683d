"""The planner in Chromium: from Solve to the first plan, and from an edit or a move to its paint.

Times are taken in the page, and include the server's checking and saving. The kernels are compiled.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import jaxalb
from experiments.bench import Table, arguments, run_parts
from experiments.generated import planted

STEPS = 20
READING_MILLISECONDS = 3000  # for which a user looks at the page before their first step
JOBS = {
    "sewing": "{0}/polo.xlsx --staff {0}/polo.xlsx --max-workers 2 --max-machines 2",
    "cab": "{0}/cab.xlsx --mix Day=20,Sleeper=41,Highroof=30,Crew=10 --cycle-time 267"
    " --changeover tool=3",
}
# The milliseconds from a step until the frame in which the chart has changed is painted.
PAINTED = """
const painted = (step, isDone = () => true) => new Promise(done => {
    const began = performance.now();
    new MutationObserver((_, observer) => {
        if (!isDone()) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
    }).observe(document.querySelector("#figures"), {childList: true});
    step();
});
const pause = () => new Promise(done => setTimeout(done, 300));
"""
SOLVE = """
const isValid = () => !document.querySelector("#faults li");
return painted(() => document.querySelector("#solve").click(), isValid);
"""
MOVE = """
const tasks = document.querySelectorAll("[data-task]");
const task = tasks[Math.floor(share * tasks.length)];
task.focus();
await pause();
const press = new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true});
return painted(() => task.dispatchEvent(press));
"""
EDIT = """
const cells = document.querySelectorAll('[data-cell$=":time"]');
const cell = cells[Math.floor(share * cells.length)];
cell.focus();
await pause();
cell.value = Number(cell.value) + 1;
return painted(() => cell.dispatchEvent(new Event("change", {bubbles: true})));
"""


@contextmanager
def planner(*flags):
    """The page of `jaxalb open` with these flags."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [sys.executable, "-m", "jaxalb", "open", *flags, "--no-browser"]
        command += ["--project", Path(folder, "work.jaxalb")]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                page.goto(re.search(r"http\S+", server.stdout.readline())[0])
                page.locator("[data-cell]").first.wait_for()
                page.wait_for_timeout(READING_MILLISECONDS)
                yield page
            finally:
                server.terminate()


def milliseconds(page, step, share=0):
    return page.evaluate(f"async share => {{ {PAINTED} {step} }}", share)


def solving(options):
    """Each time is of the first Solve after a start. One start before them fills the caches."""
    table = Table(options.out, "planner_solving")
    for name, flags in JOBS.items():
        times = []
        for _ in range(4):
            with planner(*flags.format(options.data / "jobs").split()) as page:
                times.append(milliseconds(page, SOLVE))
        table.add(job=name, median=statistics.median(times[1:]), worst=max(times[1:]))


def editing(options):
    table = Table(options.out, "planner_editing")
    for workstations in (75, 500):
        tasks = planted(workstations, 0, (4, 4), load=970)[0]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "line.json")
            jaxalb.write_result(jaxalb.solve(jaxalb.StraightLine(tasks, 1000), generations=1), path)
            with planner(path) as page:
                for name, step in ("move", MOVE), ("edit", EDIT):
                    times = [milliseconds(page, step, x / STEPS) for x in range(STEPS)]
                    median = statistics.median(times)
                    table.add(tasks=len(tasks), step=name, median=median, worst=max(times))


PARTS = {part.__name__: part for part in (solving, editing)}

if __name__ == "__main__":
    run_parts(arguments(__doc__, PARTS), PARTS)
