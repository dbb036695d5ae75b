"""Which page a link opens. The key is checked afresh on every click."""

import logging
from importlib import import_module
from pathlib import Path

import streamlit as st

from auction import AuctionError
from ui.app.parts import failure, notice, write
from ui.hall.server import site

_SHEETS = Path(__file__).parents[1] / "app" / "style.css", Path(__file__).with_name("style.css")
_STYLE = f"<style>{''.join(sheet.read_text(encoding='utf-8') for sheet in _SHEETS)}</style>"
# Streamlit's own page icons would be fetched from another site.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#0072b2"
d="M2 4h12v8H2z"/><path fill="#e69f00" d="M2 4h12L8 9z"/></svg>"""
_PAGES = {None: "join", "bidder": "bidder", "projector": "projector", "host": "host.home"}


def show() -> None:
    """Draw the page of whoever holds the link. An error is a message, never a traceback."""
    st.set_page_config("Auction hall", _ICON, "wide")
    st.html(_STYLE)
    key = st.query_params.get("key", "").strip()
    try:
        role = site().hall.role(key) if key else None
        with st.container(key=role or "join-page"):
            import_module(f"ui.hall.{_PAGES[role]}").show(key)
    except AuctionError as error:
        write(failure(error))
        st.button("Try again")
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        write(notice("bad", "This page failed. Every bid with a receipt is safe. Please reload."))
