"""Advise: the mechanism and rules to announce, from facts or from past bids."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

import mechanisms
from auction import Auction, Outcome
from auction.base.limits import MAX_BIDS, MAX_ITEMS, MAX_UNITS
from auction.base.text import money
from mechanisms.studies.advising.adviser import MOST_RESAMPLED
from mechanisms.studies.advising.announcing import ITEMS_FILE, items_sheet
from mechanisms.studies.advising.giveaway import giveaway
from mechanisms.studies.advising.wording import PRICE_HEADINGS
from ui.app import choices, session, tables
from ui.app.markup import label, tag
from ui.app.pages import link
from ui.app.parts import heading, in_page_words, note, notice, write
from ui.app.results import offer_more_time, remembered, working

_FACTS = "From what you know"
_SIDES = {"Selling": "sell", "Buying": "buy"}
_WANTS = {
    "Any of several bundles": {},
    "One bundle, with no second choice": {"alternatives": False},
    "Separate lots, as many as it can get": {"lots": True},
}


_giveaway = remembered(giveaway)


def show() -> None:
    from_facts = choices.part("advise-part", [_FACTS, "From past bids"]) == _FACTS
    side, main = st.columns([3, 7], gap="large")
    with side:
        advice = mechanisms.advise(**_facts()) if from_facts else _from_past_bids()
    with main:
        if advice:
            _show(advice)
        else:
            write(notice("info", "Press Measure to try the mechanisms and reserve prices on them."))


def point_here(market: Auction, outcome: Outcome) -> None:
    """For another page: one line, where a run gave most of the welfare away."""
    if lost := _giveaway(market, outcome):
        link("advise", f"{label(lost)}. See Advise for next time →")
    else:
        st.empty()  # so that the elements below keep their places


def _facts() -> dict[str, Any]:
    kept: dict[str, Any] = {"persist_state": "session"}
    in_hand = list(_SIDES.values()).index(session.current().selected.market.rules.side)
    side = st.radio("You are", _SIDES, in_hand, horizontal=True, key="advise-side", **kept)
    items = st.number_input("Items", 1, MAX_ITEMS, 10, key="advise-items", **kept)
    supply = st.number_input("Units of an item", 1, MAX_UNITS, 1, key="advise-supply", **kept)
    bidders = st.number_input("Bidders, roughly", 1, MAX_BIDS, 30, key="advise-bidders", **kept)
    wants = st.radio("A bidder may want", _WANTS, key="advise-wants", **kept)
    unit_prices = st.toggle("Unit prices, filled in part", key="advise-units", **kept)
    limit = st.number_input(
        "Most winners", 1, MAX_UNITS, None, placeholder="No limit", key="advise-limit", **kept
    )
    cap = st.number_input(
        "Most units in a bundle", 1, MAX_UNITS, None, placeholder="No cap", key="advise-cap", **kept
    )
    free = st.toggle("No money changes hands", key="advise-free", **kept)
    terms = {"unit_prices": unit_prices, "max_bundle_size": cap, "money": not free}
    counts = {"items": items, "supply": supply, "bidders": bidders, "max_winners": limit}
    return {"side": _SIDES[side], **terms, **counts, **_WANTS[wants]}


def _from_past_bids() -> "mechanisms.Advice | None":
    visitor = session.current()
    write(note("The auction in hand stands for past bids. It must not be the one you will run."))
    link("build", "Upload other bids →", "Upload")
    kept: dict[str, Any] = {"persist_state": "session"}
    with st.form(f"advise-form-{visitor.serial}", border=False):
        bidders = st.number_input(
            "Bidders expected",
            1,
            MOST_RESAMPLED,
            None,
            placeholder="As many as before",
            key=f"advise-expected-{visitor.serial}",
            **kept,
        )
        single = st.toggle(
            "No bidder has a second choice", key=f"advise-single-{visitor.serial}", **kept
        )
        free = st.toggle("No money changes hands", key=f"advise-free-{visitor.serial}", **kept)
        if st.form_submit_button("Measure", type="primary"):
            st.session_state["advised"] = visitor.serial, bidders, single, free
    serial, *facts = st.session_state.get("advised", (None,))
    if serial != visitor.serial:
        return None
    bidders, single, free = facts
    return _measured(
        visitor.selected.market, bidders, single, free, visitor.selected.seed, visitor.time_limit
    )


@remembered
def _measured(
    past: Auction, bidders: int | None, single: bool, free: bool, seed: int, limit: float
) -> "mechanisms.Advice":
    with working("Advising") as limits:
        return mechanisms.advise(
            past,
            bidders=bidders,
            alternatives=not single,
            money=not free,
            seed=seed,
            time_limit=limit,
            progress=limits["progress"],
            workers=1,
        )


def _table(rows: Sequence[Sequence[str]], advice: "mechanisms.Advice") -> None:
    """The advice shows only the first few prices, and their file holds them all."""
    if advice.reserves and rows[0] == PRICE_HEADINGS:
        prices = [[item, money(price)] for item, price in advice.reserves.prices.items()]
        tables.show("suggested-prices", rows[0], rows[1:], 1, lambda: prices)
    else:
        tables.show("measured", rows[0], rows[1:], len(rows[0]) - 1)


def _show(advice: "mechanisms.Advice") -> None:
    for title, rows, points, code, prose in advice.sections():
        write(heading(title))
        if rows:
            _table(rows, advice)
        bullets = [tag("li", "", in_page_words(point)) for point in points]
        write(
            tag("ul", "", *bullets) if bullets else "",
            *([] if code else map(note, prose)),
        )
        if code:
            st.code(code, None, wrap_lines=True)
            write(*map(note, prose), notice("warn", advice.caution))
    if advice.supplies:
        sheet = items_sheet(advice.supplies, advice.rules)
        st.download_button(
            f"Download {ITEMS_FILE}", sheet, ITEMS_FILE, "text/csv", on_click="ignore"
        )
    if advice.timed_out:
        offer_more_time("advise")
