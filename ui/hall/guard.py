"""What holds for every request: whom it may be addressed to, and the headers of its answer."""

from collections.abc import AsyncIterator, Sequence

from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ui.hall.limits import Rejected

_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    b"connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
]


class Guard:
    """Adds the headers. With `names`, a page elsewhere cannot point its own name at the hall."""

    def __init__(self, app: ASGIApp, names: Sequence[str]) -> None:
        self._app, self._names = app, names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                kept = b"no-cache" if "/static/" in scope["path"] else b"no-store"
                message["headers"] = [*message["headers"], *_HEADERS, (b"cache-control", kept)]
            await send(message)

        app = self._app
        if self._names and _host_name(scope) not in self._names:
            app = PlainTextResponse("The hall does not answer to this name. Give it --url.", 400)
        await app(scope, receive, with_headers)


def _host_name(scope: Scope) -> str:
    host = dict(scope["headers"]).get(b"host", b"").decode("latin-1").lower()
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]


async def limited(request: Request, most: int) -> AsyncIterator[bytes]:
    """The body, which is refused as soon as it is known to have more than `most` bytes."""
    size, stated = 0, request.headers.get("content-length", "")
    too_large = Rejected(413, f"This is larger than the limit of {most // 1024:,} KB.")
    if stated.isdecimal() and (len(stated) > 12 or int(stated) > most):
        raise too_large
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise too_large
        yield chunk
