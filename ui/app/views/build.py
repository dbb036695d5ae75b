"""Build: edit the auction in hand, or get another from the gallery, a file or a generator."""

import streamlit as st

from auction import Auction
from auction.base.text import number
from auction.formats.writing import WRITE_FORMATS, losses
from ui.app import choices, outcomes, session
from ui.app.charts.wants import wants
from ui.app.downloads import download
from ui.app.editing import editor, generating, upload
from ui.app.markup import badges, label
from ui.app.pages import link, streamlit_page
from ui.app.palette import chip, colours
from ui.app.parts import heading, note, notice, paged, size, table, write

_BIDS_SHOWN = 10
_BIDS_SEARCHED = 20_000
_EXAMPLE = "bidder,bundle,value\nAnn,north + south,14\nAnn,north,9\nBo,south,6"


def show() -> None:
    parts = {
        "Scenarios": _gallery,
        "Upload": _upload,
        "Generate": _generate,
        "Download": _downloads,
    }
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        part = choices.part("build-part", ["Edit", *parts])
        st.button("Start afresh", icon=":material/draft:", on_click=_start_afresh)
    # The browser is slow to build tables, so small ones stay, and the style sheet hides them.
    with st.container(key="editor"):
        if part == "Edit" or session.is_quick(session.current().hand.market):
            editor.show()
    if part in parts:
        with st.container(key="instead"):
            parts[part]()


def _start_afresh() -> None:
    market = Auction(["north", "south"], {"Ann": [(["north", "south"], 10)]})
    session.current().hold(session.Hand.own(market, "A new auction"))
    st.session_state["build-part"] = "Edit"


def _downloads() -> None:
    visitor = session.current()
    market = visitor.hand.market
    stale = "Your edits hold a mistake, so this is the last valid auction."
    write(
        heading("Download the auction in hand"), notice("warn", stale) if visitor.mistakes else ""
    )
    for format in WRITE_FORMATS:
        if format == "cats" and (market.bundle_units > 1).any():
            write(note("CATS cannot hold a bid for several units of an item."))
            continue
        lost = losses(market, format)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            download(market, format)
            write(note(f"Leaves out {', '.join(lost)}.") if lost else note("Holds bids and rules."))


def _gallery() -> None:
    """Each scenario is one button, which the style sheet makes a card."""
    with st.container(key="gallery"):
        for hand in session.bundled():
            title, story, extent = map(
                label, (hand.name, hand.market.description, size(hand.market))
            )
            if st.button(f"**{title}** {story} *{extent}*", width="stretch", wrap=True):
                session.current().hold(hand)
                st.switch_page(streamlit_page("start"))


def _upload() -> None:
    upload.uploader("build-upload")
    if (latest := upload.latest()) is None:
        write(note("A sheet can be as plain as this. The format is told from the content."))
        st.code(_EXAMPLE, None, width=400)
        return
    upload.refusal(latest)
    upload.reading_options(latest)
    if (market := latest.market) is not None:
        read = f"{latest.name} was read as {market.file_format}: {size(market)}."
        write(notice("good", read), outcomes.warnings(market.warnings))
        _preview(market)


def _generate() -> None:
    generating.show()
    _preview(session.current().hand.market)


def _preview(market: Auction) -> None:
    link("run", "Run the auction in hand →")
    bids, picture = st.columns([7, 5], gap="large")
    with bids:
        write(heading("Bids"))
        colour = colours(market)
        owners = [market.bidders[owner] for owner in market.owners[:_BIDS_SEARCHED].tolist()]
        shown = paged(owners, f"preview-{session.current().serial}", _BIDS_SHOWN, "Find a bidder")
        rows = [
            [chip(owners[row], colour[owners[row]]), badges(bid.bundle), number(bid.value)]
            for row, bid in zip(shown, map(market.bid, shown), strict=True)
        ]
        write(table(["Bidder", "Bundle", "Bid"], rows, numeric=1))
    with picture:
        write(wants(market))
