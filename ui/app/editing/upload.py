"""From a visitor's file to the auction in hand: its columns, its questions, and a last look."""

import streamlit as st

from auction.base.text import counted
from ui.app import outcomes, session
from ui.app.editing import columns, preview, questions
from ui.app.editing.reading import Reading
from ui.app.pages import streamlit_page
from ui.app.parts import heading, note, notice, write
from ui.app.terms import words_for

_PROBLEMS_SHOWN = 10
_COLUMNS_BESIDE = 4
"""A sheet this narrow leaves room for the questions beside it."""


def latest() -> Reading | None:
    """The visitor's latest upload."""
    return st.session_state.get("upload")


def uploader(key: str, here: bool = False) -> None:
    """A place to drop a file of bids. Its dialogue opens on Build, unless it is shown `here`."""

    def receive() -> None:
        file = st.session_state[key]
        st.session_state["upload"] = file and Reading(file.name, file.getvalue())
        if file and not here:
            st.session_state.update({"build-part": "Upload", "upload-moves": True})

    st.file_uploader(
        "Your own bids: a sheet (CSV, TSV, xlsx, xls, ods), JSON, CATS, REL or SATS",
        key=key,
        on_change=receive,
        width=400,
    )
    if st.session_state.pop("upload-moves", False):
        st.switch_page(streamlit_page("build"))


def dialogue(reading: Reading) -> bool:
    """Settle how a file is read. True when the visitor has just taken its bids in hand."""
    found = reading.found
    if found.preview and len(found.preview.headings) <= _COLUMNS_BESIDE:
        sheet, asking = st.columns([7, 5], gap="large")
        bids, verdict = st.columns([7, 5], gap="large")
    else:
        sheet = st.container()
        first, bids = st.columns(2, gap="large")
        asking, verdict = first.container(), first.container()
    with sheet:
        if found.preview and "schedule" not in found.preview.roles:  # whose headings are fixed
            columns.show(reading, found.preview)
    with asking:
        questions.ask(reading)
    with bids:
        if found.market is not None:
            preview.bids(found.market, f"upload-{id(reading)}")
    with verdict:
        taken = _verdict(reading)
    questions.settings(reading)
    return taken


def take(reading: Reading) -> None:
    """Put the auction that was read in hand."""
    assert reading.found.market is not None
    selected = session.NamedAuction.own(reading.found.market, reading.name)
    session.current().hold(selected._replace(per_unit=reading.options.get("price_per") == "unit"))


def _verdict(reading: Reading) -> bool:
    found = reading.found
    if problems := [": ".join(filter(None, problem)) for problem in found.problems]:
        more = len(problems) - _PROBLEMS_SHOWN
        write(
            heading(f"{reading.name} cannot be read yet"),
            notice("bad", *problems[:_PROBLEMS_SHOWN], *[f"And {more:,} more."] * (more > 0)),
            note("Correct the file and upload it again, or change how it is read."),
        )
    if found.market is not None:
        write(
            heading(f"How {reading.name} is understood{'' if reading.ready else ' so far'}"),
            notice("good" if reading.ready else "info", found.understood),
            outcomes.warnings(found.warnings),
        )
    bids = words_for(found.market).bid if found.market is not None else "bid"
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(f"Use these {bids}s", type="primary", disabled=not reading.ready)
        if found.questions:
            write(note(f"First answer {counted(len(found.questions), 'question')} above."))
    if taken := pressed and reading.ready:
        take(reading)
    return taken
