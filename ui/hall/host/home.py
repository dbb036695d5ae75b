"""The host's first page, and the way to the others."""

import streamlit as st

from auction.base.text import counted
from mechanisms import live
from ui.app.markup import tag
from ui.app.parts import heading, note, paged, write
from ui.hall import parts
from ui.hall.host import choices, room, sale_setup
from ui.hall.host.people import enter
from ui.hall.invitation import unreachable
from ui.hall.server import site


def show(key: str) -> None:
    """The page that the address names, so that a reload returns to it."""
    hall, place = site().hall.as_host(key), st.query_params.get("room")
    parts.to_top(place)
    if place:
        st.button(
            "All sales and classes", icon=":material/arrow_back:", type="tertiary", on_click=_go
        )
    if place == "new":
        sale_setup.show(hall)
    elif place:
        room.show(key, place)
    else:
        _home(hall)


def _go(place: str | None = None) -> None:
    if place:
        st.query_params["room"] = place
    else:
        st.query_params.pop("room", None)


def _home(hall: live.Hall) -> None:
    secret = "This page's address is your key: keep it secret, and off the projector."
    write(tag("h1", "", "Auction hall"), note(secret), unreachable())
    teach, sell = st.columns(2, border=True)
    with teach:
        lead = "Deal private values, play rounds, and show each student whether its lie paid."
        write(heading("Teach a class", lead))
        title = st.text_input("Name of the class", placeholder="Optional", max_chars=100)
        with st.expander("Students from a list"):
            names, join = choices.bidders("class")
        if st.button("Open the class", type="primary"):
            with parts.acting():
                enter(hall.open_class(title, names, join=join))
    with sell:
        lead = "Sell or buy by sealed bids. Each bidder gets a receipt, and its own result."
        write(heading("Hold a sale", lead))
        st.button("Set up a sale", type="primary", on_click=_go, args=("new",))
    if not (held := hall.rooms()):
        return
    write(heading("Your sales and classes"))
    for place in paged([parts.title_of(each) for each in held], "rooms", 15, "Filter by title"):
        each = held[place]
        facts = [parts.stage(each), counted(each.seats, "bidder"), parts.local(each.created)]
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Open", key=f"open-{each.id}", on_click=_go, args=(each.id,))
            write(tag("b", "", parts.title_of(each)), note(" · ".join(facts)))
