"""Serving the planner's routes on this machine alone."""

import secrets
import socket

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


class Server:
    """The routes under a secret token, which is part of `address`."""

    def __init__(self, routes: list[Route], listener: socket.socket) -> None:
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
        self.address = f"http://127.0.0.1:{port}/{token}/"
        self._listener = listener
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl-C or `stop`."""
        self._uvicorn.run([self._listener])

    def stop(self) -> None:
        """Make `run` return soon. A signal handler may call this."""
        self._uvicorn.should_exit = True
