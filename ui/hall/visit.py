"""One request of a browser: its cookies, its form, and the answer to it."""

import hmac
import re
import secrets
from collections.abc import AsyncGenerator, Callable, Coroutine
from typing import Annotated, Any, cast
from urllib.parse import parse_qsl

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.concurrency import run_in_threadpool
from starlette.formparsers import MultiPartException, MultiPartParser

from mechanisms.live.keys import key_hash, new_key
from ui.hall import limits
from ui.hall.display import TEMPLATES
from ui.hall.guard import limited
from ui.hall.limits import Rejected
from ui.hall.site import Site

HOST_COOKIE = "hall_host"
_BROWSER_COOKIE = "hall_browser"
_COOKIE_SECONDS = 180 * 86_400
_STALE = (
    "Nothing was done, since this form did not come from the hall in this browser. "
    "Allow cookies, reload the page, and try again."
)


class Visit:
    """`fields` and `files` are those of a form whose token is this browser's."""

    def __init__(self, request: Request) -> None:
        self.request, self.cookies = request, request.cookies
        self.site: Site = request.app.state.site
        self.hall = self.site.hall
        self.fields: dict[str, str] = {}
        self.files: dict[str, tuple[str, bytes]] = {}
        self._set: dict[str, str] = {}
        self.browser = self.cookies.get(_BROWSER_COOKIE, "")
        if not re.fullmatch("[0-9a-f]{32}", self.browser):
            self.browser = self._set[_BROWSER_COOKIE] = new_key()

    def secret(self, *purpose: str) -> str:
        """128 bits that only this browser leads to, and always the same for one purpose."""
        return hmac.new(self.browser.encode(), ascii(purpose).encode(), "sha256").hexdigest()[:32]

    def token(self) -> str:
        """What a form carries: a name of its own, and proof that this browser was given it."""
        name = secrets.token_hex(8)
        return f"{name}.{self.secret('form', name)}"

    def keep(self, name: str, key: str) -> None:
        """Hold a key in a cookie that no script can read, and that outlasts the browser."""
        self._set[name] = key

    def page(self, template: str, status: int = 200, **values: Any) -> Response:
        """A drawn template."""
        shared = {"site": self.site, "root": self.site.root, "token": self.token}
        text = TEMPLATES.get_template(template).render(shared | {"fields": self.fields} | values)
        return self._answer(HTMLResponse(text.encode(errors="replace"), status))

    def redirect(self, path: str) -> Response:
        """The way on to a page, so that a reload sends nothing again."""
        return self._answer(RedirectResponse(self.site.root + path, 303))

    def _answer(self, response: Response) -> Response:
        secure = self.site.url.startswith(f"https://{self.request.url.hostname}")
        for name, value in self._set.items():
            response.set_cookie(name, value, _COOKIE_SECONDS, secure=secure, httponly=True)
        return response

    async def read_form(self, most: int) -> None:
        """Take in the posted form."""
        headers, body = self.request.headers, limited(self.request, most)
        try:
            if headers.get("content-type", "").startswith("multipart/"):
                stream = cast(AsyncGenerator[bytes, None], body)
                parser = MultiPartParser(
                    headers, stream, max_files=2, max_fields=limits.FORM_FIELDS
                )
                for name, given in (form := await parser.parse()).items():
                    if isinstance(given, str):
                        self.fields[name] = given
                    elif given.filename:
                        self.files[name] = given.filename, await given.read()
                await form.close()
            else:
                text = b"".join([chunk async for chunk in body]).decode()
                self.fields = dict(parse_qsl(text, True, max_num_fields=limits.FORM_FIELDS))
        except (MultiPartException, ValueError):
            raise Rejected(400, "This form cannot be read, or has too many fields.") from None
        name, _, proof = self.fields.get("token", "").partition(".")
        if not hmac.compare_digest(proof.encode(), self.secret("form", name).encode()):
            raise Rejected(403, _STALE)


def slot_of(key: str) -> str:
    """What stands for a key in an address and in a cookie's name. A browser can hold several."""
    return key_hash(f"slot {key}")[:12]


def download(content: bytes | str, name: str) -> Response:
    """A file to save."""
    kind = "application/json" if name.endswith(".json") else "application/octet-stream"
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{name}"'}, kind)


def _visit(most: int) -> Callable[[Request], Coroutine[Any, Any, Visit]]:
    async def visit(request: Request) -> Visit:
        found = Visit(request)
        if request.method == "POST":
            await found.read_form(most)
        return found

    return visit


async def _host(request: Request) -> Visit:
    found = Visit(request)
    if await run_in_threadpool(found.hall.role, found.cookies.get(HOST_COOKIE)) != "host":
        raise Rejected(403, "This needs the host's link. The hall prints a new one at each start.")
    if request.method == "POST":
        await found.read_form(limits.HOST_BYTES)
    return found


Visitor = Annotated[Visit, Depends(_visit(limits.BODY_BYTES))]
Uploader = Annotated[Visit, Depends(_visit(limits.UPLOAD_BYTES))]
Host = Annotated[Visit, Depends(_host)]
