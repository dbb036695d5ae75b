"""What surrounds every page: the menu, the auction in hand, and the last line of defence."""

import logging
from importlib import import_module
from pathlib import Path

import streamlit as st

from auction.base.text import counted
from ui.app import in_hand, session
from ui.app.markup import tag
from ui.app.pages import PAGES, streamlit_page
from ui.app.parts import note, notice, write
from ui.app.results import reporting, reserve_progress_bar

_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"
# Streamlit's own page icons would be fetched from another site.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#0072b2"
d="M0 1h9v4H0z"/><path fill="#e69f00" d="M7 6h9v4H7z"/>
<path fill="#009e73" d="M3 11h8v4H3z"/></svg>"""
_WITH_STORY = ("what_if", "run", "lottery", "compare", "cheat")
_WITHOUT_AUCTION = ("packing_lab",)


def show() -> None:
    """Draw the page that the visitor chose."""
    st.set_page_config(page_icon=_ICON, layout="wide")
    page = st.navigation([streamlit_page(name) for name in PAGES], position="top")
    st.html(_STYLE)
    with st.container(key="cookie"):
        st.html(session.current().store.cookie_script, unsafe_allow_javascript=True)
    page.run()
    show_page(page.url_path or "start")


def show_page(name: str) -> None:
    """Draw one of `PAGES` below the menu."""
    # A fragment spares the browser from drawing the menu on every click. But a click cannot cut a
    # fragment's work short, so a large auction goes without.
    quick = session.is_quick(session.current().selected.market)
    if quick:
        st.fragment(_page)(name, quick)
    else:
        with st.container():
            _page(name, quick)


def _page(name: str, quick: bool) -> None:
    """Draw the header and the view. An error shows as a message, never as a traceback."""
    if quick != session.is_quick(session.current().selected.market):
        st.rerun()
    reserve_progress_bar()
    _header(name)
    try:
        with reporting("page"):
            import_module(f"ui.app.views.{name}").show()
    except Exception as error:
        logging.getLogger(__name__).exception("The page %s failed", name)
        advice = "Your auction is safe. The terminal that runs the app has the details."
        write(notice("bad", f"This page failed with a {type(error).__name__}.", advice))


def _header(name: str) -> None:
    visitor = session.current()
    title = tag("h1", "", PAGES[name].question)
    if name in _WITHOUT_AUCTION:
        write(title)
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large", key="header"):
        story = visitor.selected.scenario and name in _WITH_STORY
        write(title, note(visitor.selected.market.description if story else PAGES[name].lead))
        in_hand.chooser()
    if visitor.trouble:
        write(notice("warn", visitor.trouble))
    if visitor.mistakes and name != "build":
        text = f"Your edits on the Build page hold {counted(visitor.mistakes, 'mistake')}."
        write(notice("warn", f"{text} Until that is put right, this is the last valid auction."))
