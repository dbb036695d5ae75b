"""The controls that choose, rename and delete the auction in hand."""

import streamlit as st

from auction.base.text import printable
from ui.app import session
from ui.app.parts import note, size, write


def chooser() -> None:
    """The visitor's own auctions and then the scenarios, with a menu beside an own one."""
    visitor = session.current()
    # The list gives a choice back by its text, so two names alike must be told apart.
    keys: dict[str, str] = {}
    for key, name in (visitor.own | {each.key: each.name for each in session.bundled()}).items():
        text = printable(name)
        while text in keys:
            text += " (another)" if key in visitor.own else " (bundled)"
        keys[text] = key
    widget = f"auction-{visitor.serial}"
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False, width=420):
        st.selectbox(
            f"Auction in hand: {size(visitor.selected.market)}",
            keys,
            list(keys.values()).index(visitor.selected.key),
            key=widget,
            on_change=lambda: visitor.open(keys[st.session_state[widget]]),
        )
        if not visitor.selected.scenario:
            _menu(visitor)


def _menu(visitor: session.Session) -> None:
    field = f"auction-name-{visitor.serial}"

    def rename() -> None:
        if name := st.session_state[field].strip():
            visitor.rename(name)

    menu = st.popover("Name", key=f"auction-menu-{visitor.selected.key}", on_change="rerun")
    if not menu.open:
        return
    with menu:
        st.text_input("Name of the auction", visitor.selected.name, 100, field, on_change=rename)
        write(note("It heads the results that you send. Every change is kept for this browser."))
        sure = st.checkbox("I no longer need it", key=f"auction-sure-{visitor.selected.key}")
        st.button("Delete it for good", on_click=visitor.delete, disabled=not sure)
