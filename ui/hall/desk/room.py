"""The host's page of one sale or class, and each step that can be taken on it."""

from datetime import timedelta
from typing import Any

from fastapi import APIRouter, Response

from auction import AuctionError, InputError
from mechanisms import live
from mechanisms.live.announcement import Announcement
from mechanisms.live.payoffs import student_totals
from mechanisms.live.public_value import form_in_words
from ui.hall import projector
from ui.hall.desk import choices, results
from ui.hall.desk.home import link_keys
from ui.hall.display import causes
from ui.hall.limits import SECONDS_TO_SOLVE, Rejected
from ui.hall.news import news
from ui.hall.visit import Host, Visit, slot_of

router = APIRouter(prefix="/desk")
_EVENTS_SHOWN = 200


@router.get("/rooms/{room}")
def room_page(visit: Host, room: str) -> Response:
    """The next step, the people, what is on sale, and the record."""
    return _page(visit, room)


@router.get("/rooms/{room}/news")
def room_news(visit: Host, room: str) -> dict[str, Any]:
    """Whether the page is still true."""
    return _news(visit.hall.overview(room), visit.hall.roster(room))


@router.get("/outcomes/{sale}")
def outcome_page(visit: Host, sale: str, page: int = 0) -> Response:
    """One sale or market in full."""
    public = visit.hall.notice(sale)
    return visit.page("desk/outcome.html", public=public, outcome=_outcome(visit, sale, page))


@router.post("/rooms/{room}/projector")
def open_projector(visit: Host, room: str) -> Response:
    """Go to the wall with a new key. Its link, for another computer, is then on the desk."""
    key = visit.site.forms(visit.fields["token"], lambda: visit.hall.new_projector_key(room))
    link_keys(visit, f"wall {room}")["projector"] = key
    visit.keep(f"wall_{slot_of(key)}", key)
    return visit.redirect(f"/wall/{slot_of(key)}")


@router.post("/rooms/{room}/{step}")
def take_step(visit: Host, room: str, step: str) -> Response:
    """Take a step once, however often its form is sent."""
    try:
        visit.site.forms(visit.fields["token"], lambda: _take(visit, room, step))
    except AuctionError as error:
        return _page(visit, room, list(causes(error)))
    shown = f"?link={slot_of(visit.fields.get('bidder', ''))}#links" if step == "replace" else ""
    return visit.redirect(f"/desk/rooms/{room}{shown}")


def _take(visit: Visit, room: str, step: str) -> None:
    hall, fields, keys = visit.hall, visit.fields, link_keys(visit, room)
    overview = hall.overview(room)
    if fields.get("round") != str(overview.round):
        raise live.Refusal("Nothing was done, since that page was of an earlier round.")
    in_class, reason = overview.kind == "class", fields.get("reason", "")
    seconds = None
    if fields.get("seconds"):
        seconds = choices.needed(fields, "seconds", "Seconds", most=SECONDS_TO_SOLVE)
    match step:
        case "close":
            close = live.Hall.close_round if in_class else live.Hall.close
            visit.site.solve(_without_answer, close, room, time_limit=seconds)
        case "settle":
            settle = live.Hall.settle_round if in_class else live.Hall.settle
            visit.site.solve(_without_answer, settle, room, fields.get("value"), time_limit=seconds)
        case "extend":
            if not overview.deadline or fields.get("deadline") != overview.deadline.isoformat():
                raise live.Refusal("Nothing was done, since the deadline has already been moved.")
            minutes = choices.needed(fields, "minutes", "More minutes", most=1_000_000)
            hall.extend(room, overview.deadline + timedelta(minutes=minutes))
        case "cancel":
            hall.cancel(room, reason)
        case "stop-joining":
            hall.stop_joining(room)
        case "new-code":
            hall.new_code(room)
        case "end-projector":
            hall.end_projector_keys(room)
            link_keys(visit, f"wall {room}").clear()
        case "replace":
            name = _chosen(visit)
            keys[name] = hall.replace_link(room, name)
        case "renew":
            for each in hall.roster(room):
                if not (each.removed or each.arrived):
                    keys[each.name] = hall.replace_link(room, each.name)
        case "remove":
            hall.remove(room, name := _chosen(visit), reason)
            keys.pop(name, None)
        case _:
            raise Rejected(404, "There is no such step.")


def _without_answer(hall: live.Hall, call: Any, *arguments: Any, **named: Any) -> None:
    call(hall, *arguments, **named)


def _chosen(visit: Visit) -> str:
    if not (name := visit.fields.get("bidder")):
        raise InputError("Choose a bidder first.")
    return name


def _news(overview: live.Overview, roster: list[live.Attendee]) -> dict[str, Any]:
    return news((overview.state, overview.round, overview.code), (overview, roster))


def _outcome(visit: Visit, sale: str, page: int = 0) -> dict[str, Any]:
    site = visit.site
    return site.cached(("outcome", sale, page), lambda: site.solve(results.of_sale, sale, page))


def _page(visit: Visit, room: str, problems: list[str] | None = None) -> Response:
    hall, site = visit.hall, visit.site
    overview, roster = hall.overview(room), hall.roster(room)
    values: dict[str, Any] = {"notices": [], "events": _events(hall, room)}
    try:
        values |= _held(visit, overview)
    except AuctionError as error:  # a damaged sale can still be seen, and cancelled
        problems = [*(problems or ()), *causes(error)]
    keys, wanted = link_keys(visit, room), visit.request.query_params.get("link")
    return visit.page(
        "desk/room.html",
        422 if problems else 200,
        **values,
        overview=overview,
        roster=roster,
        links={name: site.link(key) for name, key in keys.items()},
        replaced=next((name for name in keys if slot_of(name) == wanted), None),
        wall=link_keys(visit, f"wall {room}").get("projector"),
        home=f"{site.root}/desk/rooms/{room}",
        news=_news(overview, roster),
        problems=problems,
    )


def _held(visit: Visit, overview: live.Overview) -> dict[str, Any]:
    found: dict[str, Any] = {"notices": [visit.hall.notice(sale) for sale in overview.sales]}
    if found["notices"]:
        announced = found["announced"] = Announcement(found["notices"][0].announcement)
        if form := announced.data.get("public_form"):
            found["value_form"] = form_in_words(form)
    if overview.kind == "sale" and overview.state == "settled":
        found["outcome"] = _outcome(visit, overview.id)
    elif overview.kind == "class" and overview.state in ("settled", "cancelled"):
        rows = visit.hall.payoffs(overview.id)
        found["rounds"] = projector.summary(visit.site, overview)["rounds"]
        found |= {"payoffs": rows, "totals": student_totals(rows)}
    return found


def _events(hall: live.Hall, room: str) -> list[dict[str, Any]]:
    """The markets of a round each record the same step, which is told once."""
    told = {(event["time"][:19], event["text"]): event for event in hall.events(room)}
    return list(told.values())[-_EVENTS_SHOWN:]
