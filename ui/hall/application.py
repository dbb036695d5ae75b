"""The pages and the API as one application, which answers every error in words."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect
from starlette.staticfiles import StaticFiles

from auction import AuctionError, InputError, SolverError
from mechanisms import live
from ui.hall import api, bidder, door, projector
from ui.hall.desk import files, home, room, round_setup, sale_setup
from ui.hall.display import causes
from ui.hall.guard import Guard
from ui.hall.limits import Rejected
from ui.hall.openapi import description
from ui.hall.site import Site
from ui.hall.visit import Visit

_STATUSES = {InputError: 422, live.Refusal: 409, SolverError: 409, live.StoreError: 503}
_FAILED = "This request failed. Every bid with a receipt is safe. Please try again."


def application(site: Site) -> FastAPI:
    """The hall on the web."""
    app = FastAPI(openapi_url=f"{api.PREFIX}/openapi.json", docs_url=None, redoc_url=None)
    app.state.site = site
    app.include_router(api.router)
    app.openapi = lambda: description(app, site)  # type: ignore[method-assign]
    for pages in (door, bidder, projector, home, sale_setup, round_setup, files, room):
        app.include_router(pages.router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (AuctionError, HTTPException, RequestValidationError, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _refused)
    app.add_middleware(GZipMiddleware, minimum_size=2000, compresslevel=5)
    app.add_middleware(Guard, names=site.names)
    return app


async def _refused(request: Request, error: Exception) -> Response:
    status, lines = 500, [_FAILED]
    if isinstance(error, HTTPException):
        status, lines = error.status_code, [f"{error.detail}."]
    elif isinstance(error, RequestValidationError | ClientDisconnect):
        status, lines = 400, ["This request cannot be read."]
    elif isinstance(error, AuctionError):
        found = (code for kind, code in _STATUSES.items() if isinstance(error, kind))
        status = error.status if isinstance(error, Rejected) else next(found, 400)
        lines = list(causes(error))
    if not request.scope["path"].startswith(api.PREFIX):
        return Visit(request).page("refused.html", status, problems=lines)
    problems = [{"place": p.place, "cause": str(p.cause)} for p in getattr(error, "problems", ())]
    data = {"error": "\n".join(lines), "problems": problems[:100]}
    return api.AsciiJSON(data, status, getattr(error, "headers", None))
