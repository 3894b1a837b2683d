"""Serving the planner's routes on this machine alone."""

import secrets
import socket
from collections.abc import Callable

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount, Route

from jaxalb.core.errors import InputError
from jaxalb.planner.guard import guarded


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}; --port 0 takes a free one") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(routes: list[Route], listener: socket.socket, announce: Callable[[str], None]) -> None:
    """Serve until Ctrl-C, under a secret token. `announce` is given the address."""
    token, port = secrets.token_hex(16), listener.getsockname()[1]
    app = guarded(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token, port)
    config = uvicorn.Config(
        app,
        timeout_graceful_shutdown=1,
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
    )
    announce(f"http://127.0.0.1:{port}/{token}/")
    uvicorn.Server(config).run([listener])
