"""A bidder's pages. A bid is drafted, shown back, and only then stored."""

import json
import math
from typing import Any

from fastapi import APIRouter, Response

from auction import InputError
from auction.base.text import bundle_text
from auction.formats.common.json_text import parse
from mechanisms import live
from mechanisms.explaining.how_it_works import method
from mechanisms.live.announcement import Announcement
from mechanisms.live.bidding import SPENT
from mechanisms.live.dealing import check_deliverable
from mechanisms.live.written_bids import bids_from, checked_bids
from ui.hall import asking, bid_file
from ui.hall.bid_form import BidForm
from ui.hall.bid_words import in_words
from ui.hall.display import causes
from ui.hall.limits import Busy, Rejected
from ui.hall.news import news
from ui.hall.visit import Uploader, Visit, Visitor, download

router = APIRouter(prefix="/seat/{slot}")
_SECONDS_FOR_A_TURN = 5
_NO_SEAT = "This browser does not hold that seat. Open your link again, or ask the host for one."


@router.get("")
def seat_page(visit: Visitor, slot: str) -> Response:
    """What the store holds for this seat. A first bid starts here."""
    key = _key(visit, slot)
    if link := visit.hall.link(key):
        # A claim whose answer was lost left its key within reach of this browser alone.
        if link.claimed and visit.hall.role(own := visit.secret("claim", key)):
            visit.keep(f"seat_{slot}", own)
            return visit.redirect(f"/seat/{slot}")
        return visit.page("claim.html", link=link, slot=slot, spent=SPENT)
    seat = visit.hall.seat(key)
    if seat.status.state == "open" and not seat.receipt:
        return _editor(visit, slot, seat, BidForm(seat))
    return _standing(visit, slot, seat)


@router.post("/claim")
def claim(visit: Visitor, slot: str) -> Response:
    """Trade the link for a key."""
    if visit.hall.role(link := _key(visit, slot)) != "bidder":
        visit.keep(f"seat_{slot}", visit.hall.claim(link, key=visit.secret("claim", link)))
    return visit.redirect(f"/seat/{slot}")


@router.get("/news")
def seat_news(visit: Visitor, slot: str) -> dict[str, Any]:
    """One indexed read."""
    return _news(visit.hall.status(_key(visit, slot)))


@router.get("/{page}")
def other_page(visit: Visitor, slot: str, page: str) -> Response:
    """A page or a file of the seat's. One that does not apply now leads back to the seat."""
    seat = visit.hall.seat(key := _key(visit, slot))
    if page == "device":
        return _page(visit, slot, seat, "device.html", link=visit.site.link(key))
    if page == "receipt.json" and seat.receipt:
        return download(json.dumps(seat.receipt.to_dict(), indent=1), page)
    if page == "result.html":
        return download(live.result_page(visit.hall.result(key)), page)
    if page == "receipts" and seat.notice and seat.notice.board is not None:
        return download("".join(f"{each}\n" for each in seat.notice.board), "receipts.txt")
    if seat.status.state == "open" and seat.notice:
        if page == "bid":
            return _editor(visit, slot, seat, BidForm(seat))
        if page == "withdraw":
            return _review(visit, slot, seat, [])
        if page == "template.xlsx":
            made = bid_file.template, seat.notice.announcement
            return download(
                visit.site.cached(seat.notice.digest, lambda: _in_turn(visit, *made)), page
            )
    return visit.redirect(f"/seat/{slot}")


@router.post("/bid")
def draft(visit: Visitor, slot: str) -> Response:
    """Change the draft, or show it back. Nothing is stored."""
    seat = visit.hall.seat(_key(visit, slot))
    if _is_over(visit, seat):
        return _standing(visit, slot, seat, ["This was not accepted: that bidding is over."])
    fields = visit.fields
    form, (step, _, number) = BidForm(seat, fields), fields.get("do", "").partition(".")
    if step == "enter":  # the key means whatever was just typed
        step = "search" if fields.get("search", "") != fields.get("searched", "") else "review"
    if step in ("search", "page"):
        fields["page"] = number
    elif step == "tier" and number.isdecimal():
        form.add_tier(int(number[:7]))
    elif step == "package":
        form.take_package(needed=True)
    elif step == "review":
        bids = form.bids()
        if form.faults:
            return _editor(visit, slot, seat, form)
        if not bids and not (seat.receipt and seat.receipt.bids):
            return _editor(visit, slot, seat, form, ["Name a price first."])
        try:
            return _review(visit, slot, seat, bids, draft=form.fields)
        except InputError as error:
            return _editor(visit, slot, seat, form, _placed(error, bids))
    return _editor(visit, slot, seat, form)


@router.post("/upload")
def upload(visit: Uploader, slot: str) -> Response:
    """Show back the bid in a file. Nothing is stored."""
    seat = visit.hall.seat(_key(visit, slot))
    if _is_over(visit, seat) or not seat.notice:
        return _standing(visit, slot, seat, ["This was not accepted: that bidding is over."])
    try:
        if (file := asking.uploaded(visit)) is None:
            raise InputError("Choose a file first.")
        given = seat.notice.announcement, file, visit.fields.get("decimal", "")
        questions = _in_turn(visit, bid_file.questions, *given)
        if page := asking.next_question(visit, file, questions, f"/seat/{slot}"):
            return page
        bids, warnings = _in_turn(visit, bid_file.bid_in, *given)
        return _review(visit, slot, seat, bids, warnings=warnings)
    except InputError as error:
        return _editor(visit, slot, seat, BidForm(seat), list(causes(error)))


@router.post("/confirm")
def confirm(visit: Visitor, slot: str) -> Response:
    """Store the bid that was shown back. The receipt that it replaces makes a repeat harmless."""
    key, fields = _key(visit, slot), visit.fields
    seen = {name: fields.get(name, "") for name in ("sale", "replaces")}
    try:
        visit.hall.bid(key, parse(fields.get("bids", "").encode()), **seen)
    except (InputError, live.Refusal) as error:
        problems = ["This was not accepted.", *causes(error)]
        return _standing(visit, slot, visit.hall.seat(key), problems)
    return visit.redirect(f"/seat/{slot}")


def _key(visit: Visit, slot: str) -> str:
    if not slot.isalnum() or not (key := visit.cookies.get(f"seat_{slot}")):
        raise Rejected(401, _NO_SEAT)
    visit.site.rates.count(key)
    return key


def _is_over(visit: Visit, seat: live.Seat) -> bool:
    return seat.status.state != "open" or visit.fields.get("sale") != seat.status.sale


def _in_turn(visit: Visit, *call: Any) -> Any:
    """Bidders share one worker, so that the host always finds another."""
    if not visit.site.reading_upload.acquire(timeout=_SECONDS_FOR_A_TURN):
        raise Busy("Other bidders' files are being read. Go back, and try again in a moment.")
    try:
        return visit.site.solve(*call)
    finally:
        visit.site.reading_upload.release()


def _news(status: live.Status, pages: int = 1) -> dict[str, Any]:
    return news((status.state, status.sale), status, pages)


def _placed(error: InputError, bids: Any) -> list[str]:
    names = {f"bid {n}": bundle_text(bid.bundle) for n, bid in enumerate(bids_from(bids), 1)}
    return [f"{names.get(p.place, 'Your bid')}: {p.cause}." for p in error.problems]


def _page(visit: Visit, slot: str, seat: live.Seat, template: str, **values: Any) -> Response:
    form = values.get("form")
    status = 422 if values.get("problems") or (form and form.faults) else 200
    shared = {
        "seat": seat,
        "public": seat.notice,
        "home": f"{visit.site.root}/seat/{slot}",
        "news": _news(seat.status, seat.seats),
        "stored": in_words(seat.receipt.written if seat.receipt else []),
    }
    return visit.page(template, status, **shared, **values)


def _standing(
    visit: Visit, slot: str, seat: live.Seat, problems: list[str] | None = None
) -> Response:
    key, state = visit.cookies[f"seat_{slot}"], seat.status.state
    played = visit.hall.results(key) if seat.kind == "class" and state != "removed" else []
    totals = {
        name: math.fsum(each["payoff"][name] for each in played)
        for name in ("profit", "expected_profit", "honest_profit")
    }
    result = visit.hall.result(key) if state == "settled" else None
    values = {"played": played, "totals": totals, "result": result, "problems": problems}
    return _page(visit, slot, seat, "seat.html", **values)


def _editor(
    visit: Visit, slot: str, seat: live.Seat, form: BidForm, problems: list[str] | None = None
) -> Response:
    search, typed = visit.fields.get("search", "")[:100], visit.fields.get("page", "")[:6]
    shown, pages = form.shown(search, page := int(typed) if typed.isdecimal() else 0)
    pricing = method(form.announced.data["mechanism"], form.announced.rules.side).price
    values = {"search": search, "shown": shown, "pages": pages, "page": min(page, pages - 1)}
    values |= {"form": form, "pricing": pricing, "problems": problems}
    return _page(visit, slot, seat, "bid.html", **values)


def _review(visit: Visit, slot: str, seat: live.Seat, bids: Any, **values: Any) -> Response:
    assert seat.notice is not None
    announced = Announcement(seat.notice.announcement)
    checked = checked_bids(announced, bids)
    if seat.values and announced.rules.side == "buy":
        check_deliverable(announced, seat.values, bids_from(checked))
    values |= {"new": in_words(checked), "bids": json.dumps(checked, separators=(",", ":"))}
    return _page(visit, slot, seat, "review.html", **values)
