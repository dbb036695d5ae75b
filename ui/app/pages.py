"""The pages, in the order of the menu. Each is the `show()` of its module in `views`.

The frame draws the title. A view writes text through `parts`, wraps its work in
`results.remembered` and `results.working`, and draws charts with `charting.show`.
"""

from typing import NamedTuple

import streamlit as st


class Page(NamedTuple):
    """A page's title in the menu, its Material icon, and the question that it answers."""

    title: str
    icon: str
    question: str
    lead: str = ""


PAGES = {
    "start": Page(
        "Start",
        "gavel",
        "Truthful Auctions",
        "Sell many items at once to bidders who want them in bundles. Under a truthful mechanism "
        "no one gains by lying, so each can simply bid what a bundle is worth to it.",
    ),
    "build": Page("Build", "edit", "Build an auction"),
    "what_if": Page("What if", "rule", "What do my rules cost?"),
    "run": Page("Run", "play_arrow", "Who wins, and why this price?"),
    "lottery": Page("Lottery", "casino", "From fractions to one draw"),
    "compare": Page("Compare", "bar_chart", "Which mechanism does best?"),
    "advise": Page("Advise", "lightbulb", "What should I announce?"),
    "hold": Page("Hold", "groups", "Hold this auction"),
    "cheat": Page("Try to cheat", "theater_comedy", "Does lying pay?"),
    "verify": Page("Verify", "verified", "Is this outcome right?"),
    "packing_lab": Page("Packing lab", "science", "Packing lab"),
}


def streamlit_page(name: str) -> st.Page:
    """A page for the menu. The frame draws its view."""
    page = PAGES[name]
    return st.Page(
        lambda: None,
        title=page.title,
        icon=f":material/{page.icon}:",
        url_path=name,
        default=name == "start",
    )


def link(name: str, words: str, part: str = "") -> None:
    """A link to another page that keeps the session, as a plain link would not.

    Build opens on the `part` that is named.
    """
    st.page_link(streamlit_page(name), label=words, query_params={"part": part} if part else None)
