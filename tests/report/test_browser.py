"""The report in headless Chromium, which is driven over its DevTools pipe."""

import base64
import json
import os
import re
import select
import shutil
import signal
import subprocess
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from jaxalb import StraightLine, Task, Tasks, solve, write_report
from jaxalb.outputs import write_work_sheets

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 120  # seconds for any one message
VISIBLE_PLANS = (
    "[...document.querySelectorAll('article')].filter(a => a.offsetHeight).map(a => a.id)"
)

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


class Browser:
    def __init__(self, process):
        self.process, self.unread, self.events, self.session = process, b"", [], {}
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.ask(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            chunk = os.read(self.process.stdout.fileno(), 2**16)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def ask(self, method, **parameters):
        message = {"id": 1, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in (answer := self.receive()):
            pass
        return answer["result"]

    def evaluate(self, script):
        return self.ask("Runtime.evaluate", expression=script, returnByValue=True)["result"].get(
            "value"
        )

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path):
        """The errors that a page raises, and all that it asks for besides itself."""
        self.events.clear()
        self.ask("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()
        errors = self.seen("Runtime.exceptionThrown") + self.seen("Log.entryAdded")
        urls = {event["request"]["url"] for event in self.seen("Network.requestWillBeSent")}
        return errors, {url for url in urls - {path.as_uri()} if not url.startswith("data:")}


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe"]
    flags += ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    flags += [f"--user-data-dir={tmp_path_factory.mktemp('chromium')}"]
    # Chromium reads commands from descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, start_new_session=True) as process:
        try:
            yield Browser(process)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize("kind", ["straight", "plant"])
def test_a_report_raises_no_error_and_asks_for_nothing(browser, stored, tmp_path, kind):
    result = stored(kind)
    write_report(result, tmp_path / "report.html")
    assert browser.open(tmp_path / "report.html") == ([], set())
    assert (
        browser.evaluate("document.querySelector('article svg').getBoundingClientRect().height")
        > 99
    )
    assert browser.evaluate(VISIBLE_PLANS) == ["plan-1"]
    if kind == "straight":
        browser.evaluate("document.querySelector('a[href=\"#plan-2\"]').click()")
        assert browser.evaluate(VISIBLE_PLANS) == ["plan-2"]


def test_each_operator_gets_one_printed_page(browser, tmp_path):
    name = "Fit the left-hand rear mudguard bracket to the chassis rail and tighten four bolts"
    labels = {"Tool": "DC NUTRUNNER 45 NM", "Part": "A123456789-01", "Key point": name}
    rows = [
        Task(f"OP-{i}", [9, 11, 10], [f"OP-{i - 1}"] if i else [], name, labels=labels)
        for i in range(45)
    ]
    line = StraightLine(Tasks(rows, ["Day cab", "Sleeper", "Crew"]), cycle_time=201)
    write_work_sheets(solve(line, generations=1), tmp_path / "sheets.html")
    assert browser.open(tmp_path / "sheets.html") == ([], set())
    assert browser.evaluate("document.querySelectorAll('[data-sheet]').length") == 3
    for width, height in ((8.27, 11.69), (8.5, 11)):  # A4 and Letter
        printed = browser.ask("Page.printToPDF", paperWidth=width, paperHeight=height)
        assert len(re.findall(rb"/Type /Page\b", base64.b64decode(printed["data"]))) == 3


def test_a_page_that_does_either_is_caught(browser, tmp_path):
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/logo.png"
        (tmp_path / "bad.html").write_text(f'<img src="{url}"><script>missing()</script>')
        try:
            errors, requests = browser.open(tmp_path / "bad.html")
        finally:
            server.shutdown()
    assert requests == {url}
    assert "missing is not defined" in str(errors)
