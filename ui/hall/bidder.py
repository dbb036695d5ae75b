"""A bidder's page, made for a phone. It holds nothing but what that bidder's key gives."""

import json
from typing import Any

import streamlit as st

from auction.base.text import money
from mechanisms import live
from ui.app.markup import Html, badges, joined, tag
from ui.app.parts import figures, note, notice, table, write
from ui.hall import bid_forms, parts
from ui.hall.server import site

_WAITING = {
    "waiting": "You are in. This page moves on by itself when the next round starts.",
    "closed": "Bidding has closed. Your result will appear here.",
    "fixed": "Bidding has closed, and the lottery is fixed. Your result comes after the draw.",
    "drawn": "Bidding has closed, and the result is being worked out.",
}


def show(key: str) -> None:
    """The stage that the bidder's sale is at."""
    hall = site().hall
    seat = hall.seat(key)
    status, public = seat.status, seat.notice
    about = [seat.name, *[f"Round {status.round}"] * bool(status.round)]
    about += [f"Market {public.market}"] if public and status.round else []
    about += [parts.mechanism_mark(public)] if public else []
    write(tag("h1", "", parts.title_of(seat)), tag("p", "", Html(" · ").join(map(joined, about))))
    parts.to_top(status.sale, status.state, seat.values is None and status.receipt)
    with parts.watching(status, lambda: hall.status(key), seat.seats):
        if status.state == "open" and public:
            _bidding(key, seat, public)
        else:
            parts.message()
            _after(key, seat)
        if public:
            _proof(seat, public)
        if st.session_state.get("joined") == key:
            parts.remember("hall_seat", key)


def _bidding(key: str, seat: live.Seat, public: live.Notice) -> None:
    unread = not seat.receipt and seat.status.round == 0
    described = note(text) if (text := public.announcement["description"]) else ""
    write(described, parts.folded("The rules", parts.rules(public), unfolded=unread))
    if seat.values is None:
        bid_forms.free(key, seat, public)
    else:
        bid_forms.dealt(key, seat, public)


def _after(key: str, seat: live.Seat) -> None:
    state, public = seat.status.state, seat.notice
    played = site().hall.results(key) if seat.kind == "class" and state != "removed" else []
    if state == "settled":
        result = site().hall.result(key)
        write(_result(result), _listed(seat) if seat.receipt else "", _rounds(played))
        parts.download("Save my result", lambda: live.result_page(result), "result.html")
    elif state == "removed":
        write(notice("bad", "The host has removed you."))
    elif state == "cancelled" and public:
        write(notice("warn", public.events[-1], "No one wins or pays anything."), _rounds(played))
    else:
        own = bid_forms.bid_table(seat.receipt.bids) if seat.receipt else ""
        write(notice("info", _WAITING[state]), _listed(seat), own, _rounds(played))


def _result(result: dict[str, Any]) -> Html:
    headline = tag(
        "p", f"notice headline {'good' if result['won'] else 'info'}", result["headline"]
    )
    why = tag("h3", "", "Why"), tag("ul", "", *(tag("li", "", line) for line in result["why"]))
    if "payoff" not in result:
        return joined(headline, *why)
    return joined(headline, _payoff(result), *(why if result["bids"] else ()))


def _payoff(result: dict[str, Any]) -> Html:
    payoff = result["payoff"]
    if payoff["lottery"]:
        shown = {"Your average profit": "expected_profit", "If honest, on average": "honest_profit"}
        shown["Profit in this draw"] = "profit"
    else:
        shown = {"Your profit": "profit", "If honest": "honest_profit"}
    worth = "Your cost" if result["side"] == "buy" else "Your value"
    rows = []
    for value in payoff["values"]:
        bids = [money(bid["value"]) for bid in result["bids"] if bid["bundle"] == value["bundle"]]
        rows.append([badges(value["bundle"]), money(value["value"]), bids[0] if bids else "none"])
    return joined(
        figures({name: money(payoff[figure]) for name, figure in shown.items()}),
        tag("p", "verdict", payoff["verdict"]),
        table(["Items", worth, "Your bid"], rows, numeric=2),
    )


def _rounds(played: list[dict[str, Any]]) -> Html:
    if len(played) < 2:
        return Html()
    rows = [
        [f"{each['round']}. {each['mechanism']}"]
        + [money(each["payoff"][name]) for name in ("expected_profit", "honest_profit")]
        for each in played
    ]
    lottery = any(each["payoff"]["lottery"] for each in played)
    return joined(
        tag("h3", "", "Your rounds"),
        table(["Round", "Profit", "If honest"], rows, numeric=2),
        note("With a lottery, both are averages over the draw.") if lottery else "",
    )


def _listed(seat: live.Seat) -> Html:
    """Whether the bidder's receipt is among those published."""
    if seat.notice is None or seat.notice.board is None:
        return Html()
    if seat.receipt is None:
        return note("You made no bid.")
    yours = joined("Your receipt ", parts.short(seat.receipt.digest))
    if seat.receipt.digest not in seat.notice.board:
        return notice("bad", joined(yours, " is missing from the published list. Tell the host."))
    place = seat.notice.board.index(seat.receipt.digest) + 1
    return notice("good", joined(yours, f" is number {place:,} on the published list."))


def _proof(seat: live.Seat, public: live.Notice) -> None:
    receipt = seat.receipt
    everyone = f"Everyone in market {public.market}" if seat.status.round else "Every bidder"
    if receipt:
        parts.download(
            "Save my receipt", lambda: json.dumps(receipt.to_dict(), indent=1), "receipt.json"
        )
    write(
        "" if public.board is None else parts.published_list(public.board, seat.status.receipt),
        "" if public.state == "open" else parts.folded("The rules", parts.rules(public)),
        parts.folded("What has happened", *(tag("p", "", event) for event in public.events)),
        parts.hashes(public),
        note(f"{everyone} sees these same hashes. This page's address is your seat: keep it."),
    )
