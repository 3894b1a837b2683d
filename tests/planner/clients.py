"""Ways to drive the planner: in this process, over HTTP, and through its page."""

import asyncio
import http.client
import json
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from jaxalb.cli.first_project import beginning
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.sources import read_source
from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.planner import actions
from jaxalb.planner.inputs import StoredFile
from jaxalb.planner.session import Session
from jaxalb.planner.views import Views
from jaxalb.planner.worker import Reporter


class WorkerInThisProcess:
    """It spares a test the start of a process. A task runs when `finish` is called."""

    def __init__(self, options):
        self.options, self.waiting, self.value = options, None, 1

    def run(self, task, hear=None):
        self.waiting = hear and (task, hear)

    def stop(self):
        self.waiting = None

    def send(self, message):
        self.hear(*message[1:])

    def finish(self):
        while self.waiting:
            (task, self.hear), self.waiting = self.waiting, None
            try:
                outcome = "done", task(Reporter(self, 1, self, self.options))
            except (InputError, NoPlanError) as error:
                outcome = "error", error
            self.hear(*outcome)


class Planner:
    """A session without a server. Its project is `folder/work.jaxalb`, which may be there."""

    def __init__(self, folder, line=None, plant=None, **search):
        self.path = Path(folder, "work.jaxalb")
        first = beginning(
            str(self.path), line or LineFlags(), plant or LayoutOptions(), 0, 1, folder
        )
        self.worker = WorkerInThisProcess({"algorithm": "auto", "generations": 3} | search)
        self.session = Session(first.project, first.file, partial(read_source, folder), self.worker)
        self.views = Views(self.session, {})

    @property
    def state(self):
        with self.session.looking():
            return self.views.since(None)

    def act(self, do, **fields):
        """The state once the action, and any job that it starts, is done."""
        actions.act(self.session, actions.Sender("tab own", None), {"do": do, **fields})
        self.worker.finish()
        return self.state

    def upload(self, name, data, role=""):
        file = StoredFile(name, data.encode() if isinstance(data, str) else data)
        actions.upload(self.session, actions.Sender("tab own", None), role, file)
        return self.state

    def reopened(self):
        self.session.file.close()
        return Planner(self.path.parent, **self.worker.options)


def request(address, path="", body=None, **headers):
    url = urlsplit(address)
    connection = http.client.HTTPConnection(url.netloc, timeout=120)
    connection.request("GET" if body is None else "POST", url.path + path, body, headers)
    answer = connection.getresponse()
    return answer.status, answer.read(), answer.headers


def call(app, url, body=None):
    """The status, text and headers with which an application in this process answers."""
    path, _, query = url.partition("?")
    scope = {"type": "http", "path": path, "query_string": query.encode(), "headers": []}
    scope["method"] = "GET" if body is None else "POST"
    sent = []

    async def receive():
        return {"type": "http.request", "body": (body or "").encode()}

    async def send(message):
        sent.append(message)

    asyncio.run(app(scope, receive, send))
    headers = {name.decode(): value.decode() for name, value in sent[0]["headers"]}
    return sent[0]["status"], sent[1]["body"].decode(errors="replace"), headers


def act(address, **action):
    return json.loads(request(address, "action", json.dumps(action))[1])


def until(address, reached):
    for _ in range(2400):
        if reached(state := json.loads(request(address, "state")[1])):
            return state
        time.sleep(0.05)
    pytest.fail(f"the planner is stuck: {state}")


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def wait_for_job(page):
    page.locator("#stop").wait_for(state="hidden")


def settled(page):
    """Waits until the page has the answers to all its steps, and no job is under way."""
    page.locator("body:not([aria-busy=true])").wait_for()
    wait_for_job(page)


def solve(page):
    click(page, "Solve")
    settled(page)


def download(page, folder, name="Save result"):
    with page.expect_download() as started:
        click(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path
