"""The guard before every route, which lets only this machine's own page in."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src data:; frame-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
# For a report that the page shows in a frame. It has styles of its own, and may run no script.
FRAMED_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
}


def guarded(app: ASGIApp, token: str, port: int) -> ASGIApp:
    """The app, for requests that have the token and come from no other host name or origin."""
    hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    origins = [None, *(f"http://{host}" for host in hosts)]
    refusal = PlainTextResponse("Open the address that jaxalb open printed.", 403)

    def is_welcome(scope: Scope) -> bool:
        headers = Headers(scope=scope)
        given_token = scope["path"][1:].partition("/")[0]
        is_own = headers.get("host") in hosts and headers.get("origin") in origins
        return is_own and secrets.compare_digest(given_token.encode(), token.encode())

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = list(message["headers"])
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (app if is_welcome(scope) else refusal)(scope, receive, send_with_headers)

    return guard
