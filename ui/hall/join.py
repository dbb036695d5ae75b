"""The page for someone with no link: a code and a name give a seat."""

import secrets

import streamlit as st

from mechanisms import live
from ui.app.markup import label, tag
from ui.app.parts import note, notice, write
from ui.hall.invitation import unreachable
from ui.hall.parts import acting, remember, title_of
from ui.hall.server import site


def show(key: str) -> None:
    """The form to join. `key` is empty, or one that opens nothing."""
    hall, cookies = site().hall, st.context.cookies
    browser = st.session_state.setdefault(
        "browser", cookies.get("hall_browser", "")[:32] or secrets.token_hex(16)
    )
    lost = notice("bad", "This link is not valid. Ask the host for a new one.") if key else ""
    write(tag("h1", "", "Join an auction"), lost, unreachable())
    if (earlier := cookies.get("hall_seat")) and hall.role(earlier) == "bidder":
        seat = hall.seat(earlier)
        if st.button(label(f"Return to {title_of(seat)} as {seat.name}"), width="stretch"):
            _enter(earlier)
            st.rerun()
    with st.form("join", border=False):
        code = st.text_input("Code", st.query_params.get("code", "")[:12], 12, autocomplete="off")
        name = st.text_input("Your name", max_chars=live.limits.MAX_NAME, autocomplete="off")
        if st.form_submit_button("Join", type="primary", width="stretch"):
            with acting():
                _enter(hall.join(code, name, browser=browser, address=st.context.ip_address or ""))
                st.session_state["joined"] = st.query_params["key"]
    write(note("You need no account. Other bidders do not see your name."))
    remember("hall_browser", browser)


def _enter(key: str) -> None:
    st.query_params.from_dict({"key": key})
