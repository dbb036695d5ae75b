"""The pieces from which pages are made. Each takes plain text, or markup from `tag`."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import streamlit as st

from auction import Auction, Guarantee
from auction.base.text import counted
from auction.formats.common.questions import plain
from ui.app.markup import Html, joined, tag
from ui.app.terms import term, words_for

Tone = Literal["info", "good", "warn", "bad"]

_MANY_COLUMNS = 5
"""From this many, a phone shows each row as a block."""
_FIELDS = {
    "max_bundle_size": "Bundle cap, under Rules",
    "multi_unit_bids": "Several units of an item, under Rules",
    "reserve_prices": "under Items",
}
_KEYWORD = re.compile(rf"\((?:--[a-z-]+, )?({'|'.join(_FIELDS)})\)")
_FLAGS = {
    "takes a --gap": "can stop within a share of the best award",
    "a long --time-limit": "a long time",
    "with --side buy": "as a buyer",
    " (--batches)": "",
    " (--bids-per-bidder)": "",
    "(--items)": "(under Items on Build)",
    "(--max-bundle-size)": "(max_bundle_size)",
}
_TRUTHFUL: dict[str, tuple[Tone, str]] = {
    "dominant-strategy": ("good", "✓ truthful"),
    "in-expectation": ("good", "✓ truthful in expectation"),
    "no": ("warn", "✗ not truthful"),
}


def write(*pieces: str) -> None:
    """Show pieces as one element, which the browser draws faster than several."""
    st.html(tag("div", "workbench", *pieces))


def heading(title: str, *lead: str) -> Html:
    """The title of a section, and a line on how to read it."""
    return joined(tag("h3", "", title), note(*lead) if lead else "")


def note(*text: str) -> Html:
    """A paragraph in a quieter voice."""
    return tag("p", "quiet", *text)


def notice(tone: Tone, *paragraphs: str) -> Html:
    """A coloured box, or nothing when there is nothing to say."""
    if not paragraphs:
        return Html()
    return tag("div", f"notice {tone}", *(tag("p", "", text) for text in paragraphs), role="status")


def in_page_words(message: str) -> str:
    """The library's message with no flag and no keyword of Python in it.

    >>> in_page_words("It needs the cap announced before bidding (max_bundle_size).")
    'It needs the cap announced before bidding (Bundle cap, under Rules on Build).'
    >>> in_page_words("pay-as-bid takes a --gap.")
    'pay-as-bid can stop within a share of the best award.'
    """
    for flagged, words in _FLAGS.items():
        if flagged in message:  # else a hint of the reader's would become a plain string
            message = message.replace(flagged, words)
    message = message if _KEYWORD.search(message) else plain(message)
    return _KEYWORD.sub(lambda found: f"({_FIELDS[found[1]]} on Build)", message)


def failure(error: Exception) -> Html:
    """An error in its own words."""
    return notice("bad", *in_page_words(str(error)).splitlines())


def figures(values: Mapping[str, str]) -> Html:
    """A row of headline numbers, each under its term."""
    cells = (tag("div", "", term(name), tag("b", "", text)) for name, text in values.items())
    return tag("div", "figures", *cells)


def size(market: Auction) -> str:
    """How large an auction is, in words."""
    words, written = words_for(market), market.schedules.lines
    groups = {"item": market.items, words.bidder: market.bidders, words.bid: written.values}
    return ", ".join(counted(len(group), noun) for noun, group in groups.items())


def truthfulness(guarantee: Guarantee) -> Html:
    """A mark for whether lying can pay on these bids."""
    tone, words = _TRUTHFUL[guarantee.truthful]
    return tag("span", f"mark {tone}", words)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: int = 0) -> Html:
    """A table whose last `numeric` columns are aligned right. Terms in the head get their help."""
    sides = [""] * (len(headers) - numeric) + ["number"] * numeric

    names = [text.striptags() if isinstance(text, Html) else text for text in headers]
    wide = len(headers) >= _MANY_COLUMNS

    def line(kind: str, cells: Iterable[str]) -> Html:
        labels = ({"data_label": name} if wide else {} for name in names)
        placed = zip(sides, cells, labels, strict=True)
        return tag("tr", "", *(tag(kind, side, cell, **label) for side, cell, label in placed))

    head = tag("thead", "", line("th", map(term, headers)))
    body = tag("tbody", "", *(line("td", row) for row in rows))
    return tag("table", "wide" * wide, head, body)


def paged(texts: Sequence[str], key: str, length: int, hint: str = "Filter by name") -> list[int]:
    """The positions of the rows to show. With more than `length`, it adds a filter and pages.

    A row passes the filter if its text holds every word typed.
    """
    if len(texts) <= length:
        return list(range(len(texts)))
    with st.container(horizontal=True, vertical_alignment="center"):
        typed = st.text_input(
            hint, key=f"{key}-filter", placeholder=hint, label_visibility="collapsed", width=220
        )
        words = typed.casefold().split()
        found = [row for row, text in enumerate(texts) if all(w in text.casefold() for w in words)]
        pages = range(max(1, math.ceil(len(found) / length)))

        def extent(page: int) -> str:
            last = min((page + 1) * length, len(found))
            return f"{page * length + 1:,} to {last:,} of {len(found):,}" if found else "No match"

        page = st.selectbox(
            "Rows",
            pages,
            format_func=extent,
            key=f"{key}-page-{typed}-{len(pages)}",
            label_visibility="collapsed",
            width=200,
        )
    return found[page * length : (page + 1) * length]
