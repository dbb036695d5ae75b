"""The hall for other programs: JSON under /api/v1, with a key as the bearer token."""

import json
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from starlette.concurrency import run_in_threadpool

import mechanisms
from auction import Auction, InputError, dumps
from auction.base.text import listed, quoted
from auction.base.validation import validated
from auction.formats.common.json_text import parse
from mechanisms import live
from mechanisms.live.protocol import bid_data
from mechanisms.live.public_value import ONE_DIE, TEN_ROLLS
from ui.hall import api_schema as schema
from ui.hall import limits
from ui.hall.desk.files import file_of_sale
from ui.hall.guard import limited
from ui.hall.limits import Rejected
from ui.hall.openapi import shapes
from ui.hall.site import Site
from ui.hall.visit import download

PREFIX = "/api/v1"
router = APIRouter(prefix=PREFIX, generate_unique_id_function=lambda route: route.name)
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


class AsciiJSON(JSONResponse):
    """JSON with escapes, in which any text that was sent can be quoted back."""

    def render(self, content: Any) -> bytes:
        """The body."""
        return json.dumps(content).encode()


@router.get("/seat", tags=["bidder"], **shapes(answer=schema.SeatAnswer))
async def seat(request: Request) -> Response:
    """The rules, and the bidder's own bid."""
    return await _as_bidder(request, lambda hall, key, _: _seat_data(hall.seat(key)))


@router.put("/bid", tags=["bidder"], **shapes(schema.BidRequest, schema.ReceiptAnswer))
async def bid(request: Request) -> Response:
    """Replace the bidder's bid. The answer comes once it is on disk."""

    def place(hall: live.Hall, key: str, body: bytes) -> Any:
        given = _read(schema.BidRequest, body)
        return hall.bid(key, given["bids"], sale=given.get("sale")).to_dict()

    return await _as_bidder(request, place)


@router.get("/result", tags=["bidder"], **shapes())
async def result(request: Request) -> Response:
    """The bidder's own result, with no rival's name or bid."""
    return await _as_bidder(request, lambda hall, key, _: hall.result(key))


@router.post("/claim", tags=["bidder"], **shapes(answer=schema.KeyAnswer))
async def claim(request: Request) -> Response:
    """Trade the key of a personal link for one that the host never sees, under `claim_links`."""
    site, key = _caller(request)
    if await run_in_threadpool(site.hall.link, key) is None:
        raise Rejected(401, "This is no link that can be claimed.", _CHALLENGE)
    return AsciiJSON({"key": await run_in_threadpool(site.hall.claim, key)})


@router.post("/sales", tags=["host"], **shapes(schema.SaleRequest, schema.SaleAnswer))
async def announce(request: Request) -> Response:
    """Open a sale or a tender."""
    return AsciiJSON(await _as_host(request, _announce))


@router.post(
    "/sales/{sale}/close", tags=["host"], **shapes(schema.CloseRequest, schema.BoardAnswer)
)
async def close(request: Request, sale: str) -> Response:
    """End the bidding, and fix the lottery if there is one. Closing again changes nothing."""
    return AsciiJSON(await _as_host(request, _close, sale))


@router.post("/sales/{sale}/settle", tags=["host"], **shapes(schema.SettleRequest))
async def settle(request: Request, sale: str) -> Response:
    """Make the draw, and answer with the outcome. Settling again gives the same one."""
    return Response(await _as_host(request, _settle, sale), media_type="application/json")


@router.get("/sales/{sale}/files/{name}", tags=["host"], **shapes())
async def file(request: Request, sale: str, name: str) -> Response:
    """bids.json, outcome.json, record.json, record.zip, results.xlsx or results.zip."""
    if (content := await _as_host(request, _file, sale, name)) is None:
        raise Rejected(404, f"This sale has no file {quoted(name)}.")
    return download(content, name)


@router.post("/run", tags=["host"], **shapes(schema.RunRequest))
async def run(request: Request) -> Response:
    """The outcome for bids that were gathered elsewhere. Nothing is stored."""
    return Response(await _as_host(request, _run), media_type="application/json")


def _caller(request: Request) -> tuple[Site, str]:
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not (key := key.strip()):
        raise Rejected(401, "Send a key as 'Authorization: Bearer KEY'.", _CHALLENGE)
    site: Site = request.app.state.site
    site.rates.count(key)
    return site, key


def _check_role(hall: live.Hall, key: str, due: str) -> None:
    if (role := hall.role(key)) is None:
        cause = "This key is not valid."
        if link := hall.link(key):
            cause = "This link has been used." if link.claimed else f"POST {PREFIX}/claim first."
        raise Rejected(401, cause, _CHALLENGE)
    if role != due:
        raise Rejected(403, f"This needs a {due}'s key, and was given a {role}'s.")


async def _body(request: Request, most: int) -> bytes:
    return b"".join([chunk async for chunk in limited(request, most)])


async def _as_bidder(request: Request, call: Callable[[live.Hall, str, bytes], Any]) -> Response:
    """The hall checks the key as it works, so its role is looked up only after a refusal."""
    (site, key), body = _caller(request), await _body(request, limits.BODY_BYTES)

    def answer() -> Response:
        try:
            return AsciiJSON(call(site.hall, key, body))
        except (live.Refusal, InputError):
            _check_role(site.hall, key, "bidder")
            raise

    return await run_in_threadpool(answer)


async def _as_host(request: Request, call: Callable[..., Any], *path: str) -> Any:
    """`call(hall, body, *path)` in a worker. A path starts with the id of a sale."""
    site, key = _caller(request)
    await run_in_threadpool(_check_role, site.hall, key, "host")
    body = await _body(request, limits.HOST_BYTES)
    if path:
        try:
            await run_in_threadpool(site.hall.notice, path[0])
        except live.Refusal as error:
            raise Rejected(404, str(error)) from None
    return await run_in_threadpool(site.solve, call, body, *path)


def _read(shape: Any, body: bytes) -> Any:
    try:
        body.decode()
    except UnicodeError:
        raise InputError("the body is not JSON in UTF-8") from None
    return validated(shape, parse(body.strip() or b"{}"))


def _seat_data(seat: live.Seat) -> dict[str, Any]:
    status, public, receipt = seat.status, seat.notice, seat.receipt
    hashes = {}
    if public:
        hashes = {
            "announcement": public.digest,
            "board": None if public.board is None else public.board.digest,
            "lottery": public.lottery_digest,
            "last": public.last_digest,
        }
    return {
        "name": seat.name,
        "title": seat.title,
        "state": status.state,
        "sale": status.sale,
        "round": status.round,
        "deadline": status.deadline.isoformat() if status.deadline else None,
        "items": public.items if public else {},
        "rules": public.rules if public else [],
        "announcement": public.announcement if public else None,
        "bids": receipt.written if receipt else [],
        "receipt": receipt.to_dict() if receipt else None,
        "values": None if seat.values is None else bid_data(seat.values),
        "hashes": hashes,
        "board": public.board if public else None,
    }


def _announce(hall: live.Hall, body: bytes) -> dict[str, Any]:
    given = _read(schema.SaleRequest, body)
    seated: dict[str, Any] = {name: [] for name in given.get("bidders", ()) if name.strip()}
    terms = given.pop("market")
    market = _market(terms if terms.get("bidders") else terms | {"bidders": seated})
    if "deadline" in given:
        given["deadline"] = _deadline(given["deadline"])
    if "public_form" in given and "public_source" not in given:
        raise InputError("say where the numbers of public_form will come from", "public_source")
    sale = hall.announce(market, **{"public_source": ONE_DIE, "public_form": TEN_ROLLS} | given)
    return {"id": sale.id, "keys": dict(sale.keys), "code": sale.code, "digest": sale.digest}


def _deadline(text: str) -> datetime:
    with suppress(ValueError):
        if (time := datetime.fromisoformat(text)).tzinfo:
            return time
    raise InputError("must have a time and its zone, like 2030-01-31T17:00:00+01:00", "deadline")


def _close(hall: live.Hall, body: bytes, sale: str) -> dict[str, Any]:
    board = hall.close(sale, **_read(schema.CloseRequest, body))
    lottery = hall.notice(sale).lottery_digest
    return {"receipts": list(board), "digest": board.digest, "lottery_digest": lottery}


def _settle(hall: live.Hall, body: bytes, sale: str) -> bytes:
    return dumps(hall.settle(sale, **_read(schema.SettleRequest, body)))


def _file(hall: live.Hall, _: bytes, sale: str, name: str) -> bytes | None:
    return file_of_sale(hall, sale, name)


def _run(_: live.Hall, body: bytes) -> bytes:
    given = _read(schema.RunRequest, body)
    mechanism, options = mechanisms.get(given["mechanism"]), given.get("options", {})
    if unknown := sorted(options.keys() - mechanism.options.keys()):
        raise InputError(
            f"{mechanism.name} has no option {listed(map(quoted, unknown))}", "options"
        )
    market, seconds = _market(given["market"]), given.get("time_limit")
    return dumps(
        mechanisms.run(market, mechanism, given.get("seed"), time_limit=seconds, **options)
    )


def _market(data: dict[str, Any]) -> Auction:
    try:
        return Auction.from_dict(data)
    except InputError as error:
        raise error.within("market") from None
