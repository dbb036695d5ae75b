"""Hold: open a sale in the hall, with the items and rules of the auction in hand."""

import streamlit as st

import mechanisms
from auction import Auction
from auction.base.text import counted
from mechanisms.live import Hall
from mechanisms.live.announcement import DICE, Announcement, drafted
from mechanisms.live.limits import MAX_BIDS
from mechanisms.live.wording import rules_in_words
from ui.app import choices, hall_process, session
from ui.app.downloads import download
from ui.app.markup import badges, tag
from ui.app.pages import link
from ui.app.parts import heading, note, notice, write
from ui.app.server import is_shared
from ui.app.shells import command_lines
from ui.app.terms import words_for


def show() -> None:
    selected = session.current().selected
    market = selected.market
    supplies = dict(zip(market.items, market.supplies.tolist(), strict=True))
    if not supplies:
        write(notice("info", "There is no item yet."))
        link("build", "Add items →", "Edit")
        return
    terms = Auction(supplies, {}, market.rules, title=selected.title)
    left, right = st.columns(2, gap="large")
    with left:
        lead = f"The hall gets the items and the rules, and no {words_for(market).bid} made here."
        write(heading(terms.title, lead), badges(supplies))
        if is_shared():
            _by_file(terms)
            return
        # The hall is a process of its own, which knows only the built-in mechanisms.
        name = choices.mechanism_list("Mechanism", "hold-mechanism", among=_can_be_held)
        phones = st.toggle("Let phones on this network in", hall_process.lets_phones_in())
    announced = Announcement(drafted(terms, name, None, MAX_BIDS, DICE) | {"languages": "any"})
    with right:
        rules = (tag("li", "", rule) for rule in rules_in_words(announced))
        write(heading(f"What {words_for(market).bidder}s will read"), tag("ul", "", *rules))
    with left:
        _open(terms, name, phones)


def _can_be_held(mechanism: mechanisms.Mechanism) -> bool:
    return mechanism.built_in and not (mechanism.by_proxy or mechanism.cautionary)


def _open(terms: Auction, mechanism: str, phones: bool) -> None:
    rooms = st.session_state.setdefault("held", {})
    if room := rooms.get((terms, mechanism)):
        write(notice("good", f"The sale of {counted(len(terms.items), 'item')} is open."))
        _way_in(phones, f"&room={room}")
        return
    write(note("Once the sale opens, its items and rules cannot change."))
    database = hall_process.database()
    if st.button("Open the sale", type="primary"):
        database.parent.mkdir(parents=True, exist_ok=True)
        hall = Hall(database)
        try:
            rooms[terms, mechanism] = hall.announce(terms, mechanism, join=True).id
        finally:
            hall.disconnect()
        st.rerun()
    if database.exists() and st.toggle("Return to the sales that I opened before"):
        _way_in(phones)


def _way_in(phones: bool, place: str = "") -> None:
    with st.spinner("Starting the hall"):
        address = hall_process.host_link(phones) + place
    st.link_button("Go to the hall", address, type="primary")
    lines = command_lines(["auction", "hall", "--db", str(hall_process.database())])
    write(
        note("The hall stops when this app does, and loses nothing. To start it by itself, run:"),
        *(note(f"{shell}: ", tag("code", "", line)) for shell, line in lines.items()),
    )


def _by_file(terms: Auction) -> None:
    """A visitor of a shared server must not become the host of a hall on it."""
    how = "on your own computer, choose to set up a sale, and start from this file."
    write(tag("p", "", "This app is shared, so run ", tag("code", "", "auction hall"), f" {how}"))
    download(terms, "json", "The items and rules")
