"""The host's page of one sale or class: the next step, the people, and the record."""

from datetime import datetime, timedelta

import streamlit as st

from auction import AuctionError
from auction.base.text import counted
from mechanisms import live
from ui.app.parts import heading, note, table, write
from ui.hall import parts, projector
from ui.hall.host import people, results, round_setup
from ui.hall.invitation import join_panel
from ui.hall.server import site

_EVENTS_SHOWN = 200
_RETRY_SECONDS = 600


def show(key: str, room: str) -> None:
    """It draws itself again whenever someone joins or bids."""
    hall = site().hall.as_host(key)
    overview = hall.overview(room)
    notices = [hall.notice(sale) for sale in overview.sales]
    with st.container(horizontal=True, vertical_alignment="center", key="header"):
        write(projector.heading(overview, notices))
        if (projector_key := f"projector-{room}") not in st.session_state:
            st.session_state[projector_key] = hall.new_projector_key(room)
        link = f"?key={st.session_state[projector_key]}"
        st.link_button("Open the projector page", link, icon=":material/present_to_all:")
    with parts.watching(overview, lambda: hall.as_host(key).overview(room)):
        parts.message()
        left, right = st.columns(2, gap="large")
        with left:
            with st.container():
                _join_code(hall, overview)
            with st.container():
                people.links(overview)
            people.roster(hall, overview)
        with right, st.container(border=True):
            write(projector.attendance(overview))
            _next_step(hall, overview, notices)
        with st.container():
            if overview.kind == "class":
                results.of_class(hall, overview)
            elif overview.state == "settled":
                results.of_sale(hall, room)
        _record(hall, overview, notices)


def _join_code(hall: live.Hall, overview: live.Overview) -> None:
    if overview.code:
        write(join_panel(overview.code))
        with st.container(horizontal=True):
            if st.button("Stop the joining"):
                with parts.acting():
                    hall.stop_joining(overview.id)
            if st.button("New code"):
                with parts.acting():
                    hall.new_code(overview.id)
    elif overview.may_join and st.button("Let people join by a code"):
        with parts.acting():
            hall.new_code(overview.id)


def _next_step(hall: live.Hall, overview: live.Overview, notices: list[live.Notice]) -> None:
    if overview.state in ("waiting", "settled", "cancelled"):
        if overview.kind == "class":
            round_setup.show(hall, overview)
        elif overview.state == "settled":
            results.downloads(hall, overview.id)
        else:
            write(note("A cancelled sale stays on record."))
            parts.download("Record", lambda: live.zipped(hall.files(overview.id)), "record.zip")
        return
    if overview.state == "open":
        _while_open(hall, overview)
    else:
        _settle(hall, overview, notices)
    what = "round" if overview.kind == "class" else "sale"
    with st.popover(f"Cancel the {what}", type="tertiary"):
        reason = st.text_input("Reason, which bidders will see", max_chars=200)
        if st.button("Cancel it for good"):
            with parts.acting():
                hall.cancel(overview.id, reason)


def _while_open(hall: live.Hall, overview: live.Overview) -> None:
    write(note("Bids are sealed: you see no amount until the close."))
    if absent := overview.playing - overview.have_bid:
        with st.popover("Close the bidding", type="primary"):
            write(f"No bid yet from {counted(absent, 'bidder')}. Bidding cannot be opened again.")
            closing = st.button("Close without them", type="primary")
    else:
        closing = st.button("Close the bidding", type="primary", disabled=not overview.seats)
    if closing:
        _close(hall, overview)
    if overview.deadline:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            minutes = st.number_input("More minutes", 1, 100_000, 5, width=160)
            extend = st.button("Extend the deadline")
        if extend:
            with parts.acting():
                hall.extend(overview.id, timedelta(minutes=minutes))


def _close(hall: live.Hall, overview: live.Overview, seconds: float | None = None) -> None:
    close = hall.close_round if overview.kind == "class" else hall.close
    try:
        with st.spinner("Closing"):
            close(overview.id, time_limit=seconds)
    except AuctionError as error:
        parts.tell("bad", str(error))
    st.rerun()


def _settle(hall: live.Hall, overview: live.Overview, notices: list[live.Notice]) -> None:
    announcement = notices[0].announcement
    write(parts.round_hashes(notices))
    unfixed = announcement["draw"] == "lottery" and overview.state == "closed"
    value = seconds = None
    with st.form("settle", border=False):
        if unfixed or overview.state == "drawn":
            write(note("This is under way, or was cut short. Trying again changes no bid or draw."))
            seconds = st.number_input("Seconds to allow", 1, 86_400, _RETRY_SECONDS)
        elif announcement["draw"] != "none":
            source = announcement["public_source"]
            write(note(f"Show everyone these hashes. Only then take the value from: {source}."))
            value = st.text_input(
                "Public value", max_chars=live.limits.MAX_TEXT, autocomplete="off"
            )
        words = "Try again" if seconds else "Settle" if value is None else "Draw and settle"
        pressed = st.form_submit_button(words, type="primary")
    if pressed and unfixed:
        _close(hall, overview, seconds)
    elif pressed:
        settle = hall.settle_round if overview.kind == "class" else hall.settle
        try:
            with st.spinner("Working out the result"):
                settle(overview.id, value, time_limit=seconds)
        except AuctionError as error:
            parts.tell("bad", str(error))
        st.rerun()


def _record(hall: live.Hall, overview: live.Overview, notices: list[live.Notice]) -> None:
    # The markets of a round each record the same step.
    lines = dict.fromkeys(
        (parts.local(datetime.fromisoformat(event["time"])), event["text"])
        for event in hall.events(overview.id)
    )
    shown = list(lines)[-_EVENTS_SHOWN:]
    more = note(f"The latest {_EVENTS_SHOWN}.") if len(lines) > len(shown) else ""
    sections = [parts.folded("What has happened", more, table(["Time", "Event"], shown))]
    if notices:
        sections.append(parts.folded("The rules", parts.rules(notices[0])))
        if overview.kind == "sale" and (board := notices[0].board) is not None:
            sections.append(parts.published_list(board))
        sections.append(parts.round_hashes(notices))
    write(heading("The record"), *sections)
