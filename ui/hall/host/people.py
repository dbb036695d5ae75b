"""Who is in, and their links. The store keeps only a key's hash, so links live in this tab."""

import streamlit as st

from auction.base.text import counted, printable
from mechanisms import live
from mechanisms.live.exporting import csv_file
from ui.app.markup import tag
from ui.app.parts import heading, note, notice, paged, write
from ui.hall import parts
from ui.hall.invitation import slips, unreachable
from ui.hall.server import site


def enter(opened: live.Sale) -> None:
    """Go to a new sale or class, and keep its links to hand out."""
    _keys(opened.id).update(opened.keys)
    st.query_params["room"] = opened.id


def _keys(room: str) -> dict[str, str]:
    return st.session_state.setdefault(f"keys-{room}", {})


def links(overview: live.Overview) -> None:
    """The links that were made in this tab, to copy, print or download."""
    if not (found := {name: site().link(key) for name, key in _keys(overview.id).items()}):
        return
    needed = overview.arrived < overview.seats and overview.state in ("waiting", "open")
    with st.expander("Personal links", needed or st.session_state.get("replaced") == overview.id):
        _links(overview, found)


def _links(overview: live.Overview, found: dict[str, str]) -> None:
    once = "Save these now. Only their hashes are stored, so a reload cannot show them again."
    write(notice("info", once), "" if overview.code else unreachable())
    rows = [{"bidder": name, "link": link} for name, link in found.items()]
    with st.container(horizontal=True):
        parts.download(
            "Slips to print", lambda: slips(parts.title_of(overview), found), "links.html"
        )
        parts.download("Links as a sheet", lambda: csv_file(rows), "links.csv")
    with st.container(key="links", gap="xsmall"):
        for place in paged(list(found), "links", 8):
            write(tag("b", "", rows[place]["bidder"]))
            st.code(rows[place]["link"], language=None, wrap_lines=True)


def roster(hall: live.Hall, overview: live.Overview) -> None:
    """Everyone, with no amounts, and what the host can do about one of them."""
    room, everyone = overview.id, hall.roster(overview.id)
    chips = (
        tag("li", tone, tag("b", "", each.name), " ", words)
        for each in everyone
        for tone, words in [_state(each, overview)]
    )
    write(heading("Who is in"), tag("ul", "roster", *chips) if everyone else note("No one yet."))
    present = [each.name for each in everyone if not each.removed]
    absent = [each.name for each in everyone if not (each.removed or each.arrived)]
    with st.expander("Replace a link, or remove someone"):
        name = st.selectbox("Bidder", present, None, printable, key=f"who-{room}")
        reason = st.text_input("Reason for removing", max_chars=200, placeholder="Optional")
        with st.container(horizontal=True):
            replace = st.button("Replace the link", disabled=name is None)
            remove = st.button("Remove, with any bid", disabled=name is None)
            words = f"New links for {counted(len(absent), 'bidder')} not in yet"
            renew = bool(absent) and st.button(words, key="renew")
        if replace or renew:
            with parts.acting():
                for each in absent if renew else [str(name)]:
                    _keys(room)[each] = hall.replace_link(room, each)
                st.session_state["replaced"] = room
                parts.tell("good", "The old link no longer works. The new one is below.")
        if remove and name:
            with parts.acting():
                hall.remove(room, name, reason)
                _keys(room).pop(name, None)


def _state(each: live.Attendee, overview: live.Overview) -> tuple[str, str]:
    if each.removed:
        return "bad", "removed"
    if each.has_bid:
        return "good", "has bid"
    if overview.round and each.sale is None:
        return "info", "plays from the next round"
    return ("info", "is in") if each.arrived else ("warn", "not in yet")
