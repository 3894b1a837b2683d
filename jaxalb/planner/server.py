"""The planner's routes, behind a guard that lets only this machine's own page in."""

import json
import re
import secrets
import socket
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jaxalb.core.errors import InputError
from jaxalb.io.tables.files import MOST_BYTES
from jaxalb.planner import views
from jaxalb.planner.desk import Desk
from jaxalb.planner.draft import Record
from jaxalb.planner.families import family_of
from jaxalb.planner.reading import Source

_OTHERS = ("staff", "precedence", "sizes", "second")
_MOST_ACTION_BYTES = 2**20
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_MALFORMED = (
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    StopIteration,
    AssertionError,
    RecursionError,
)


def guarded(app: ASGIApp, token: str, port: int) -> ASGIApp:
    hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers, given = Headers(scope=scope), scope["path"][1:].partition("/")[0]
        own = headers.get("host") in hosts and headers.get("origin") in (
            None,
            *(f"http://{x}" for x in hosts),
        )
        welcome = own and secrets.compare_digest(given.encode(), token.encode())
        refusal = PlainTextResponse("Open the address that jaxalb open printed.", 403)
        await (app if welcome else refusal)(scope, receive, with_headers)

    return guard


def _act(desk: Desk, action: Record) -> None:
    source = desk.source
    match action["do"]:
        case "example":
            desk.open(Source(example=str(action["name"])))
        case "family":
            desk.open(replace(source, settings={"family": str(action["name"])}, flagged=False))
        case "set":
            changes = {
                name: str(action["settings"][name])
                for name in source.settings
                if name in action["settings"]
            }
            desk.read(replace(source, settings=source.settings | changes))
        case "solve":
            desk.solve(bool(action.get("close")))
        case "stop":
            desk.stop(hear_out=not action.get("now"))
        case "undo" | "redo":
            desk.travel(1 if action["do"] == "redo" else -1)
        case "pick":
            desk.pick(action["index"])
        case "compare":
            desk.reference = desk.planned if action["on"] else None
        case "simulate":
            desk.simulate(action["cv"], action["buffers"])
        case "move" | "lock" | "workers" | "turn" | "pin":
            desk.edit(action)
        case other:
            raise KeyError(other)


async def _body(request: Request, most: int) -> bytes | None:
    """None if it is longer."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            return None
    return bytes(body)


def application(desk: Desk, examples: Mapping[str, list[str]]) -> list[Any]:
    async def answer(work: Callable[[], Any]) -> Response:
        def looking() -> Response:
            try:
                with desk.look():
                    found = work()
                return found if isinstance(found, Response) else JSONResponse(found)
            except InputError as error:
                return PlainTextResponse(str(error), 409)
            except _MALFORMED:
                return PlainTextResponse("The request is malformed.", 400)

        return await run_in_threadpool(looking)

    def changed(work: Callable[[], None]) -> Record:
        with desk.change():
            work()
        return views.desk_view(desk)

    async def state(request: Request) -> Response:
        known = request.query_params.get("version") == str(desk.version)
        return await answer(
            lambda: {"job": desk.job} if known else views.desk_view(desk) | {"examples": examples}
        )

    async def action(request: Request) -> Response:
        body = await _body(request, _MOST_ACTION_BYTES) or b""
        return await answer(lambda: changed(lambda: _act(desk, json.loads(body))))

    async def preview(request: Request) -> Response:
        """What a drag would do, with nothing changed."""
        body = await _body(request, _MOST_ACTION_BYTES) or b""

        def work() -> Record:
            asked, draft = json.loads(body), desk.planned
            family = family_of(draft.problem)
            if "task" in asked:
                return family.allowed(draft, asked["task"])
            return views.plan_view(family.edited(draft, asked))

        return await answer(work)

    async def upload(request: Request) -> Response:
        role, name = (request.query_params.get(key, "") for key in ("role", "name"))
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)[-60:].strip(". ") or "table.txt"
        if (body := await _body(request, MOST_BYTES)) is None:
            return PlainTextResponse(
                f"{name} is larger than the limit of {MOST_BYTES >> 20} MiB", 413
            )

        def work() -> None:
            (path := Path(tempfile.mkdtemp(dir=desk.folder), name)).write_bytes(body)
            if role not in _OTHERS:
                return desk.open(Source(path))
            desk.read(replace(desk.source, others=desk.source.others | {role: path}))

        return await answer(lambda: changed(work))

    async def download(request: Request) -> Response:
        def work() -> Response:
            name, data = views.download(desk.planned, request.path_params["kind"])
            headers = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(data, headers=headers, media_type="application/octet-stream")

        return await answer(work)

    return [
        Route("/state", state),
        *(
            Route(f"/{route.__name__}", route, methods=["POST"])
            for route in (action, preview, upload)
        ),
        Route("/download/{kind}", download),
        Mount("/", StaticFiles(directory=Path(__file__).parent / "static", html=True)),
    ]


def serve(routes: list[Any], port: int, announce: Callable[[str], None]) -> None:
    """Serve on loopback until Ctrl-C."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}; --port 0 takes a free one") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    token, port = secrets.token_hex(16), listener.getsockname()[1]
    app = guarded(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token, port)
    quiet: Record = {"log_level": "error", "access_log": False, "lifespan": "off", "ws": "none"}
    announce(f"http://127.0.0.1:{port}/{token}/")
    uvicorn.Server(uvicorn.Config(app, timeout_graceful_shutdown=1, **quiet)).run([listener])
