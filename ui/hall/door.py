"""The way in: a link leads to its page and leaves the address bar, and a code gives a seat."""

from functools import partial
from urllib.parse import quote

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar
from fastapi import APIRouter, Response

from auction import InputError
from mechanisms import live
from ui.hall.visit import HOST_COOKIE, Visit, Visitor, slot_of

router = APIRouter()
_SEATS_LISTED = 10
_JOINING = RunVar[CapacityLimiter]("joining")
"""Threads of their own for joins, since one that follows wrong codes is made to wait."""


@router.get("/")
def door(visit: Visitor, key: str = "", code: str = "", room: str = "") -> Response:
    """The form to join, unless the address has a key."""
    if not (key := key.strip()):
        visit.fields["code"] = code[:12]
        return _form(visit)
    role, slot = visit.hall.role(key), slot_of(key)
    if role == "host":
        visit.keep(HOST_COOKIE, key)
        place = "/new" if room == "new" else f"/rooms/{quote(room, '')}" if room else ""
        return visit.redirect(f"/desk{place}")
    if role == "projector":
        visit.keep(f"wall_{slot}", key)
        return visit.redirect(f"/wall/{slot}")
    link = None if role else visit.hall.link(key)
    if role or link:
        # The browser that has claimed a link holds its own key in that link's place.
        if not (link and visit.hall.role(visit.cookies.get(f"seat_{slot}"))):
            visit.keep(f"seat_{slot}", key)
        return visit.redirect(f"/seat/{slot}")
    return _form(visit, 404, ["This link is not valid. Ask the host for a new one."])


@router.post("/join")
async def join(visit: Visitor) -> Response:
    """Take a seat. The same form, sent again, leads to the same one."""
    code, name = visit.fields.get("code", ""), " ".join(visit.fields.get("name", "").split())
    client, key = visit.request.client, visit.secret("join", visit.fields["token"], code, name)
    who = {"browser": visit.browser, "address": client.host if client else "", "key": key}
    _JOINING.set(threads := _JOINING.get(None) or CapacityLimiter(40))
    try:
        await to_thread.run_sync(partial(visit.hall.join, code, name, **who), limiter=threads)
    except (InputError, live.Refusal) as error:
        cause = str(error).replace("name: ", "Your name ", isinstance(error, InputError))
        return await to_thread.run_sync(_form, visit, 422, [cause])
    visit.keep(f"seat_{slot_of(key)}", key)
    return visit.redirect(f"/seat/{slot_of(key)}")


def _form(visit: Visit, status: int = 200, problems: list[str] | None = None) -> Response:
    held = [(name[5:], key) for name, key in visit.cookies.items() if name.startswith("seat_")]
    seats = [
        (slot, visit.hall.seat(key))
        for slot, key in reversed(held[-_SEATS_LISTED:])
        if slot.isalnum() and visit.hall.role(key) == "bidder"
    ]
    hosting = HOST_COOKIE in visit.cookies and visit.hall.role(visit.cookies[HOST_COOKIE]) == "host"
    return visit.page("door.html", status, seats=seats, hosting=hosting, problems=problems)
