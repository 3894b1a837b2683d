"""The planner's routes: its own files, the state, actions, uploads and downloads."""

import re
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import msgspec
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from jaxalb.core.errors import InputError
from jaxalb.io.tables.files import MOST_BYTES
from jaxalb.planner import actions
from jaxalb.planner.downloads import DOWNLOADS
from jaxalb.planner.guard import FRAMED_PAGE_HEADERS
from jaxalb.planner.inputs import Record, StoredFile
from jaxalb.planner.language import in_page_words
from jaxalb.planner.requests import MalformedRequestError, fields_of
from jaxalb.planner.session import Session, reported_as_ours
from jaxalb.planner.stored_drafts import plain_value
from jaxalb.planner.tools import files as tool_files
from jaxalb.planner.views import Views

_STATIC = Path(__file__).parent / "static"
# Stated here, since the system's table may be wrong: Windows can call a script text/plain.
_CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_MOST_ACTION_BYTES = 8 * 2**20  # a pasted block of cells is an action
_LONGEST_FILE_NAME = 60
_LONGEST_TAB_NAME = 40
_SECONDS_OF_WAITING = 0.25  # for a job to report, before the page is told the time alone


class Routes:
    def __init__(self, session: Session, views: Views) -> None:
        self._session = session
        self._views = views
        self._own_files = {x.name: x for x in _STATIC.iterdir() if x.suffix in _CONTENT_TYPES}

    def all(self) -> list[Route]:
        return [
            Route("/state", self._state),
            Route("/action", self._action, methods=["POST"]),
            Route("/preview", self._preview, methods=["POST"]),
            Route("/upload", self._upload, methods=["POST"]),
            Route("/download/{name}", self._download),
            Route("/show/{name}", self._show),
            Route("/", self._own_file),
            Route("/{name}", self._own_file),
        ]

    async def _own_file(self, request: Request) -> Response:
        path = self._own_files.get(request.path_params.get("name", "index.html"))
        if path is None:
            return _not_found()
        return Response(path.read_bytes(), media_type=_CONTENT_TYPES[path.suffix])

    async def _state(self, request: Request) -> Response:
        if self._session.job and request.query_params.get("version") == str(self._session.version):
            seen = int(request.query_params["version"])
            await run_in_threadpool(self._session.wait_for_change, seen, _SECONDS_OF_WAITING)
        return await self._answer(lambda: self._views.since(_sender(request).version))

    async def _action(self, request: Request) -> Response:
        if (body := await _body(request, _MOST_ACTION_BYTES)) is None:
            return _too_large("That", _MOST_ACTION_BYTES)

        def work() -> Record:
            sender = _sender(request)
            return self._outcome(sender, actions.act(self._session, sender, fields_of(body)))

        return await self._answer(work)

    async def _preview(self, request: Request) -> Response:
        if (body := await _body(request, _MOST_ACTION_BYTES)) is None:
            return _too_large("That", _MOST_ACTION_BYTES)

        def work() -> Record:
            if _sender(request).version not in (None, self._session.version):
                return {"behind": True}
            return actions.preview(self._session, fields_of(body))

        return await self._answer(work)

    async def _upload(self, request: Request) -> Response:
        name = _file_name(request.query_params.get("name", ""))
        if (body := await _body(request, MOST_BYTES)) is None:
            return _too_large(name, MOST_BYTES)

        def work() -> Record:
            sender, role = _sender(request), request.query_params.get("role", "")
            refusal = actions.upload(self._session, sender, role, StoredFile(name, body))
            return self._outcome(sender, refusal)

        return await self._answer(work)

    def _outcome(self, sender: actions.Sender, refusal: str) -> Record:
        return self._views.since(sender.version) | {"behind": refusal}

    async def _download(self, request: Request) -> Response:
        make = (DOWNLOADS | tool_files.DOWNLOADS).get(request.path_params["name"])
        if make is None:
            return _not_found()

        def work() -> Response:
            if refusal := actions.staleness(self._session, _sender(request)):
                raise InputError(refusal)
            file = make(self._session)
            headers = {"Content-Disposition": f'attachment; filename="{quote(file.name)}"'}
            return Response(file.data, headers=headers, media_type="application/octet-stream")

        return await self._answer(work)

    async def _show(self, request: Request) -> Response:
        make = tool_files.PAGES.get(request.path_params["name"])
        if make is None:
            return _not_found()
        answer = await self._answer(lambda: HTMLResponse(make(self._session)))
        answer.headers.update(FRAMED_PAGE_HEADERS)
        return answer

    async def _answer(self, work: Callable[[], Any]) -> Response:
        """Do the work on a thread, under the session's lock, and say whose fault a failure is."""

        def answering() -> Response:
            try:
                with self._session.looking():
                    found = work()
                if isinstance(found, Response):
                    return found
                encoded = msgspec.json.encode(found, enc_hook=plain_value)
                return Response(encoded, media_type="application/json")
            except InputError as error:
                return PlainTextResponse(in_page_words(str(error)), 409)
            except MalformedRequestError as error:
                return PlainTextResponse(f"The request is malformed: {error}", 400)
            except Exception:
                return PlainTextResponse(reported_as_ours(traceback.format_exc()), 500)

        return await run_in_threadpool(answering)


def _sender(request: Request) -> actions.Sender:
    version = request.query_params.get("version")
    if version is not None and not re.fullmatch(r"[0-9]{1,18}", version):
        raise MalformedRequestError("the version must be a whole number")
    tab = "tab " + request.query_params.get("tab", "")[:_LONGEST_TAB_NAME]
    return actions.Sender(tab, None if version is None else int(version))


def _file_name(given: str) -> str:
    """A name without anything that could make it a path."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", given)[-_LONGEST_FILE_NAME:]
    return name.strip(". ") or "table.txt"


async def _body(request: Request, most: int) -> bytes | None:
    """None if it is longer, or was cut off."""
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > most:
                return None
    except ClientDisconnect:
        return None
    return bytes(body)


def _too_large(name: str, most: int) -> Response:
    return PlainTextResponse(f"{name} is larger than the limit of {most >> 20} MiB", 413)


def _not_found() -> Response:
    return PlainTextResponse("There is no such page.", 404)
