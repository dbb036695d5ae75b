"""Hold: hand the items and rules of the auction in hand to the hall's form for a new sale."""

import json
from typing import Any
from urllib.parse import quote

import streamlit as st

from auction import Auction
from auction.base.text import counted
from mechanisms.explaining.schedule_words import labels_for
from ui.app import hall_process, session
from ui.app.markup import badges, tag
from ui.app.pages import link
from ui.app.parts import heading, note, notice, write
from ui.app.server import is_shared
from ui.app.shells import command_lines
from ui.app.terms import words_for


def show() -> None:
    selected = session.current().selected
    market, words = selected.market, words_for(selected.market)
    if not market.items:
        write(notice("info", "There is no item yet."))
        link("build", "Add items →", "Edit")
        return
    lead = (
        f"The hall gets the {counted(len(market.items), 'item')} and the rules, and no "
        f"{words.bid} made here. There you add the {words.bidder}s and a deadline, choose the "
        "mechanism, and review the sale before it opens."
    )
    terms = _terms(market.with_fields(title=selected.title))
    write(heading(selected.title, lead), badges(terms["items"]))
    if is_shared():
        _by_file(json.dumps(terms))
    else:
        _by_link(json.dumps(terms))


def _terms(market: Auction) -> dict[str, Any]:
    """A file of items. It has no story, which would give the bids away.

    The hall knows a lot only by its name, so that takes in the lot's title.
    """
    named, rules = labels_for(market).item, market.rules.to_dict()
    rules["reserve_prices"] = {named(i): p for i, p in market.rules.reserve_prices.items()}
    for constraint in rules.get("constraints", ()):
        if "items" in constraint:
            constraint["items"] = [*map(named, constraint["items"])]
    return {
        "title": market.title,
        "description": market.currency and f"Prices are in {market.currency}.",
        "items": dict(zip(map(named, market.items), market.supplies.tolist(), strict=True)),
        "rules": rules,
    }


def _by_link(terms: str) -> None:
    phones = st.toggle("Let phones on this network in", hall_process.lets_phones_in())
    place = st.empty()
    if not (hall_process.is_running() or place.button("Start the hall", type="primary")):
        write(note("It runs on this computer, and holds any sales that you opened before."))
        return
    with st.spinner("Starting the hall"):
        address = hall_process.host_link(phones)
    with place.container(horizontal=True):
        new_sale = f"{address}&room=new#terms={quote(terms)}"
        st.link_button("Set up this sale in the hall", new_sale, type="primary")
        st.link_button("See my earlier sales", address)
    lines = command_lines(["auction", "hall", "--db", str(hall_process.database())])
    write(
        note("The hall stops when this app does, and loses nothing. To start it by itself, run:"),
        *(note(f"{shell}: ", tag("code", "", line)) for shell, line in lines.items()),
    )


def _by_file(terms: str) -> None:
    """A visitor of a shared server must not become the host of a hall on it."""
    how = "on your own computer, choose to set up a sale, and start from this file."
    write(tag("p", "", "This app is shared, so run ", tag("code", "", "auction hall"), f" {how}"))
    st.download_button(
        "The items and rules", terms, "items.json", icon=":material/download:", on_click="ignore"
    )
