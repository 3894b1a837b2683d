import re
import shutil
import signal

import pytest

from tests.commands import start

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture
def serve():
    """Starts `jaxalb open`, and gives its address. Ctrl-C must end it quietly."""
    processes = []

    def serve(*arguments):
        processes.append(process := start("open", *arguments, "--port", 0, "--no-browser"))
        line = process.stdout.readline()
        assert line, process.communicate()[1]
        serve.pid = process.pid
        return re.search(r"http://\S+", line)[0]

    yield serve
    for process in processes:
        process.send_signal(signal.SIGINT)
        try:
            out, err = process.communicate(timeout=30)
        finally:
            process.kill()
        assert (process.returncode, out) == (0, "") and "Traceback" not in err, err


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
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda x: x.type == "error" and trouble.append(x.text))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    page.on("request", lambda x: "//127.0.0.1:" in x.url or trouble.append(x.url))
    yield page
    page.close()
    assert trouble == []
