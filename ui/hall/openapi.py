"""The API's description. Its routes read their own bodies, so their shapes are added here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from ui.hall import api_schema, limits
from ui.hall.site import Site

_PLACE = "#/components/schemas/{model}"
_ABOUT = (
    "Hold sealed-bid auctions. Send a bidder's or the host's key as `Authorization: Bearer KEY`. "
    f"A bid may have {limits.BODY_BYTES // 1024} KB and a host's request "
    f"{limits.HOST_BYTES // 1024**2} MB (413), and one key may make {limits.REQUESTS_A_MINUTE} "
    "requests a minute (429). A wrong key is 401, a key of the wrong role 403, a call at the "
    "wrong stage 409, and bad input 422."
)


def shapes(given: Any = None, answer: Any = None, *, status: int = 200) -> dict[str, Any]:
    """The keywords of a route that takes and gives these shapes."""
    answers: dict[Any, Any] = {"4XX": {"description": "Refused", **_json(api_schema.ErrorAnswer)}}
    if answer:
        answers[status] = _json(answer)
    body = (
        {"requestBody": {"required": bool(given.__required_keys__), **_json(given)}}
        if given
        else {}
    )
    return {"status_code": status, "responses": answers, "openapi_extra": body}


def _json(shape: Any) -> dict[str, Any]:
    return {
        "content": {"application/json": {"schema": {"$ref": _PLACE.format(model=shape.__name__)}}}
    }


def description(app: FastAPI, site: Site) -> dict[str, Any]:
    """The OpenAPI document."""
    about: dict[str, Any] = {"title": "Auction hall", "version": "1", "description": _ABOUT}
    document = get_openapi(**about, routes=app.routes, servers=[{"url": site.root or "/"}])
    named = {n: s for n, s in vars(api_schema).items() if n.endswith(("Request", "Answer"))}
    adapters: Any = [(name, "validation", TypeAdapter(shape)) for name, shape in named.items()]
    schemas = TypeAdapter.json_schemas(adapters, ref_template=_PLACE)[1]["$defs"]
    document["components"] = {
        "schemas": schemas,
        "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
    }
    return document | {"security": [{"key": []}]}
