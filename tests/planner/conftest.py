import re
import shutil
import signal

import pytest

from tests.commands import start

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Servers:
    """Starts `jaxalb open`, and gives its address. Ctrl-C must end it quietly."""

    def __init__(self):
        self.processes = []

    def __call__(self, *arguments):
        process = start("open", *arguments, "--port", 0, "--no-browser")
        self.processes.append(process)
        line = process.stdout.readline()
        assert line, process.communicate()[1]
        return re.search(r"http://\S+", line)[0]

    @property
    def pid(self):
        return self.processes[-1].pid

    def end(self, number=signal.SIGINT):
        """Signals the last one. Returns its exit code and what it has printed since its address."""
        process = self.processes.pop()
        process.send_signal(number)
        try:
            out, err = process.communicate(timeout=30)
        finally:
            process.kill()
        return process.returncode, out, err

    def kill(self, page=None):
        """A page is taken away first, since the browser logs each request that fails."""
        if page:
            page.goto("about:blank")
        code, _, err = self.end(signal.SIGKILL)
        assert code == -signal.SIGKILL and "Traceback" not in err, err


@pytest.fixture
def serve():
    servers = Servers()
    yield servers
    for code, out, err in [servers.end() for _ in list(servers.processes)]:
        assert (code, out) == (0, "") and "Traceback" not in err, err


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("the planner's page is not tested, since Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])


@pytest.fixture
def page(browser):
    """A page that must raise no error, and ask no other host for anything."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(90_000)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda x: x.type == "error" and trouble.append(x.text))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    page.on("request", lambda x: "//127.0.0.1:" in x.url or trouble.append(x.url))
    yield page
    page.close()
    assert trouble == []
