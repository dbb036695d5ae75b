"""Build: edit the auction in hand, or get another from the gallery, a file or a generator."""

import streamlit as st

from auction import Auction
from auction.formats.writing import WRITE_FORMATS, beyond_cats, losses
from ui.app import choices, session
from ui.app.charting import wants
from ui.app.downloads import download, template
from ui.app.editing import editor, generating, preview, upload
from ui.app.markup import label
from ui.app.pages import link, streamlit_page
from ui.app.parts import heading, note, notice, size, write

_EXAMPLE = "bidder,bundle,value\nAnn,north + south,14\nAnn,north,9\nBo,south,6"


def show() -> None:
    parts = {
        "Edit": editor.show,
        "Scenarios": _gallery,
        "Upload": _upload,
        "Generate": _generate,
        "Download": _downloads,
    }
    if (asked := st.query_params.pop("part", None)) in parts:
        st.session_state["build-part"] = asked
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        part = choices.part("build-part", list(parts))
        st.button("Start afresh", icon=":material/draft:", on_click=_start_afresh)
    with st.container(key=f"build-{part}"):
        parts[part]()


def _start_afresh() -> None:
    market = Auction(["north", "south"], {"Ann": [(["north", "south"], 10)]})
    session.current().hold(session.NamedAuction.own(market, "A new auction"))
    st.session_state["build-part"] = "Edit"


def _downloads() -> None:
    visitor = session.current()
    market = visitor.selected.market
    stale = "Your edits hold a mistake, so this is the last valid auction."
    write(
        heading("Download the auction in hand"), notice("warn", stale) if visitor.mistakes else ""
    )
    for format in WRITE_FORMATS:
        if format == "cats" and (part := _beyond_cats(market)):
            write(note(f"CATS cannot hold {part}."))
            continue
        lost = losses(market, format)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            download(market, format)
            write(note(f"Leaves out {', '.join(lost)}.") if lost else note("Holds bids and rules."))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        template(market)
        write(note("Holds the items, reserve prices and rules, with empty sheets for the bids."))


def _beyond_cats(market: Auction) -> str:
    """CATS lists every combination, which is too slow to try here where there are many."""
    many = market.rules.side == "sell" and not market.expands_cheaply
    return "a bidder who may win so many of its bids" if many else beyond_cats(market)


def _gallery() -> None:
    """Each scenario is one button, which the style sheet makes a card."""
    with st.container(key="gallery"):
        for selected in session.bundled():
            title, story, extent = map(
                label, (selected.name, selected.market.description, size(selected.market))
            )
            if st.button(f"**{title}** {story} *{extent}*", width="stretch", wrap=True):
                session.current().hold(selected)
                st.switch_page(streamlit_page("start"))


def _upload() -> None:
    upload.uploader("build-upload", here=True)
    if (latest := upload.latest()) is None:
        write(
            note("A sheet can be as plain as this. You will see how it is read before it is used.")
        )
        st.code(_EXAMPLE, None, width=400)
    elif upload.dialogue(latest):
        st.switch_page(streamlit_page("run"))


def _generate() -> None:
    generating.show()
    visitor = session.current()
    link("run", "Run the auction in hand →")
    bids, picture = st.columns([7, 5], gap="large")
    with bids:
        preview.bids(visitor.selected.market, f"preview-{visitor.serial}")
    with picture:
        wants(visitor.selected.market)
