"""The editable tables of bids, items and rules."""

from typing import Any

import streamlit as st
from streamlit.column_config import NumberColumn, TextColumn

from auction.base.limits import MAX_UNITS
from auction.base.text import counted
from ui.app import session
from ui.app.charts.wants import wants
from ui.app.editing.draft import Draft
from ui.app.parts import heading, notice, write
from ui.app.terms import HELP

BID_COLUMNS = {
    "bundle": TextColumn("Bundle", help="Join items with +. For several units: 2 x north + south."),
    "value": NumberColumn("Value", format="%.10g", help=HELP["bid"]),
}
_BIDDER_COLUMN = {"bidder": TextColumn("Bidder", help="Rows with one name are that bidder's bids.")}
_ITEM_COLUMNS = {
    "item": TextColumn("Item"),
    "supply": NumberColumn("Supply", help=HELP["supply"], default=1),
    "reserve": NumberColumn("Reserve price", format="%.10g", help=HELP["reserve price"]),
}
_MULTI_UNIT = {"Not announced": None, "Allowed": True, "Not allowed": False}
_EDITED = " (edited)"
_MOST_ROWS = 20_000


def show() -> None:
    """The tables beside the picture. Each valid edit takes effect on every page at once."""
    visitor = session.current()
    market = visitor.hand.market
    tables, picture = st.columns([7, 5], gap="large")
    with picture:
        write(wants(market))
    with tables:
        if max(len(market.values), len(market.items), len(market.bidders)) > _MOST_ROWS:
            advice = "Download it, edit it in a spreadsheet, and upload it again."
            write(notice("info", f"The editor takes up to {_MOST_ROWS:,} rows. {advice}"))
            return
        draft = visitor.draft = visitor.draft or Draft.of(market)
        write(heading("Bids", "Double-click a cell to change it, or the last row to add one."))
        draft.bids.show(_BIDDER_COLUMN | BID_COLUMNS, draft.bid_mistakes, _apply)
        write(heading("Items"))
        draft.items.show(_ITEM_COLUMNS, draft.item_mistakes, _apply)
    with picture:
        waiting = (
            f"{counted(visitor.mistakes, 'mistake')} to put right. Every edit is kept, and the "
            "picture and the other pages will follow."
        )
        write(
            notice("warn", waiting) if visitor.mistakes else "",
            heading("Rules", "A guarantee holds only for rules announced before the bidding."),
        )
        _rules(draft)


def _rules(draft: Draft) -> None:
    def bound(rule: str, meanings: dict[Any, Any]) -> dict[str, Any]:
        key = f"{draft.bids.name}-{rule}"

        def change() -> None:
            draft.rules[rule] = meanings.get(st.session_state[key], st.session_state[key])
            _apply()

        if key not in st.session_state:
            words = {meaning: word for word, meaning in meanings.items()}
            st.session_state[key] = words.get(draft.rules[rule], draft.rules[rule])
        return {"key": key, "on_change": change}

    with st.container(horizontal=True):
        st.number_input(
            "Bundle cap",
            1,
            MAX_UNITS,
            None,
            placeholder="Not announced",
            help=HELP["bundle cap"],
            **bound("max_bundle_size", {}),
        )
        st.selectbox(
            "Several units of an item",
            _MULTI_UNIT,
            help="Whether one bid may ask for them. If so, Lavi-Swamy divides by the cap + 1.",
            **bound("multi_unit_bids", _MULTI_UNIT),
        )


def _apply() -> None:
    visitor = session.current()
    draft, hand = visitor.draft, visitor.hand
    if (market := draft.read()) is None:
        visitor.mistakes = len(draft.item_mistakes) + len(draft.bid_mistakes)
        return
    edited = session.Hand.own(market, hand.name.removesuffix(_EDITED) + _EDITED)
    # The seed stays, so that a change in the result comes from the edit and not from a new draw.
    visitor.hold(edited if hand.scenario else edited._replace(seed=hand.seed), draft)
