"""The editable tables of bids, items and rules."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.column_config import NumberColumn, SelectboxColumn, TextColumn

from auction import Auction
from auction.base.limits import MAX_UNITS
from auction.base.text import counted
from ui.app import session
from ui.app.charting import wants
from ui.app.editing.bound import bound
from ui.app.editing.draft import EditorDraft
from ui.app.editing.languages import EACH, GROUPS, KINDS, WITH_TERMS
from ui.app.markup import tag
from ui.app.pages import link
from ui.app.parts import heading, notice, write
from ui.app.terms import HELP, WORDS, Words

BID_COLUMNS = {
    "bundle": TextColumn("Bundle", help="Join items with +. For several units: 2 x north + south."),
    "value": NumberColumn("Value", help=HELP["bid"]),
}
_TIER_COLUMNS = {
    "from": NumberColumn("From", help="The fewest times that the row is taken, if at all."),
    "to": NumberColumn(
        "To", help="The most times, each for its bundle at its price. Empty means From."
    ),
    "fixed": NumberColumn("Fixed", help="Added once if the row is taken."),
}
_TERM_COLUMNS = {
    "limit": NumberColumn("Capacity", help="The most units in all the rows that are taken."),
    "fixed": NumberColumn("Fixed", help="Added once if any row is taken."),
    "discounts": TextColumn("Discounts", help="By units in all, as in 2% from 100; 5% from 200."),
}
_SIDES = {"Selling: highest wins": None, "Buying: lowest wins": "buy"}
_PRICES = ("For the whole bundle", "For one unit")
_MULTI_UNIT = {"Not announced": None, "Allowed": True, "Not allowed": False}
_MOST_ROWS = 20_000
_LABELS = ("title", "currency", "item_titles")
"""What the tables do not hold, and an edit keeps."""


def show() -> None:
    """The tables beside the rules and the picture. Each valid edit holds on every page at once."""
    visitor = session.current()
    market = visitor.selected.market
    if max(len(market.schedules.lines.values), len(market.items), len(market.bidders)) > _MOST_ROWS:
        advice = "Download it, edit it in a spreadsheet, and upload it again."
        write(notice("info", f"The editor takes up to {_MOST_ROWS:,} rows. {advice}"))
        wants(market)
        return
    draft = visitor.draft = visitor.draft or EditorDraft.of(market, visitor.selected.per_unit)
    tables, picture = st.columns([7, 5], gap="large")
    with tables:
        _tables(draft)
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
        _constraints(market, draft)
        wants(market)


def _words(draft: EditorDraft) -> Words:
    return WORDS[draft.rules.get("side") or "sell"]


def _tables(draft: EditorDraft) -> None:
    words = _words(draft)
    bidder = TextColumn(
        words.bidder.capitalize(), help=f"Rows with one name are one {words.bidder}."
    )
    bids = {"bidder": bidder, "bundle": BID_COLUMNS["bundle"]}
    bids["value"] = NumberColumn(
        words.value.capitalize() + " of one unit" * draft.per_unit,
        help=HELP.get(words.value, HELP["bid"]),
    )
    if tiered := draft.has_schedules:
        bids |= _TIER_COLUMNS
    if (
        tiered
        or draft.kind == GROUPS
        or (draft.kind == EACH and any(row.get("kind") == GROUPS for row in draft.bidders.rows))
    ):
        bids["group"] = TextColumn("Group", help="Of one name's rows in a group, one can win.")
    if any("id" in row for row in draft.bids.rows):
        bids["id"] = TextColumn("Id", help="The bidder's own name for the row.")
    items = {
        "item": TextColumn("Item"),
        "supply": NumberColumn(words.supply.capitalize(), help=HELP[words.supply], default=1),
        "reserve": NumberColumn(words.reserve.capitalize(), help=HELP[words.reserve]),
    }
    lead = "Double-click a cell to change it, or the last row to add one."
    if tiered:
        lead += f" A row is taken From to To times, each for its {words.value}, or not at all."
    write(heading(f"{words.bid.capitalize()}s", lead))
    draft.bids.show(bids, draft.bid_mistakes, _apply)
    write(heading("Items"))
    draft.items.show(items, draft.item_mistakes, _apply)
    if draft.kind == EACH:
        bidders = {
            "bidder": bidder,
            "kind": SelectboxColumn("May win", options=KINDS, format_func=_worded(draft)),
            "limit": NumberColumn("Limit", help="The most single items that it may win."),
            **(_TERM_COLUMNS if tiered else {}),
        }
        write(heading(f"What each {words.bidder} may win"))
        draft.bidders.show(bidders, draft.bidder_mistakes, _refold)


def _worded(draft: EditorDraft) -> Callable[[Any], str]:
    """Names a kind of bidder in the words of the draft's side."""
    words = _words(draft)
    return lambda kind: kind.replace("bidder", words.bidder).replace("bid", words.bid)


def _rules(draft: EditorDraft) -> None:
    visitor, words = session.current(), _words(draft)

    def rule(name: str, meanings: dict[Any, Any]) -> dict[str, Any]:
        def change(chosen: Any) -> None:
            draft.rules[name] = meanings.get(chosen, chosen)
            _refold()

        held = draft.rules.get(name)
        shown = {meaning: word for word, meaning in meanings.items()}.get(held, held)
        return bound(f"rule-{name}", shown, change)

    def set_kind(kind: str) -> None:
        draft.set_kind(kind)
        _refold()

    def show_prices(shown: str) -> None:
        visitor.draft = EditorDraft.of(visitor.selected.market, shown == _PRICES[True])

    first, second = st.columns(2)
    with first:
        st.selectbox("You are", _SIDES, **rule("side", _SIDES))
        st.number_input(
            "Most winners", 1, MAX_UNITS, None, placeholder="No limit", **rule("max_winners", {})
        )
        st.number_input(
            "Bundle cap",
            1,
            MAX_UNITS,
            None,
            placeholder="Not announced",
            help=HELP["bundle cap"],
            **rule("max_bundle_size", {}),
        )
    with second:
        st.selectbox(
            f"A {words.bidder} may win",
            [*(kind for kind in KINDS if kind not in WITH_TERMS), EACH],
            disabled=draft.kind == EACH and draft.has_schedules,
            format_func=_worded(draft),
            **bound(f"rule-kind-{words.bid}", draft.kind, set_kind),
        )
        st.selectbox(
            "Show prices",
            _PRICES,
            disabled=bool(visitor.mistakes),
            help="This changes how the table reads, and no bid.",
            **bound("rule-prices", _PRICES[draft.per_unit], show_prices),
        )
        st.selectbox(
            "Several units of an item",
            _MULTI_UNIT,
            help="Whether one bid may ask for them. If so, Lavi-Swamy divides by the cap + 1.",
            **rule("multi_unit_bids", _MULTI_UNIT),
        )


def _constraints(market: Auction, draft: EditorDraft) -> None:
    sentences = (tag("li", "", f"{each}.") for each in market.rules.constraints)
    faults = (f"A constraint no longer fits: {cause}." for cause in draft.rule_mistakes)
    write(notice("bad", *faults), tag("ul", "", *sentences) if market.rules.constraints else "")
    link(
        "what_if",
        f"{'Change' if market.rules.constraints else 'Add'} constraints, such as a cap on shares →",
    )


def adopt_constraints(market: Auction) -> None:
    """Hold this auction, which is the one in hand under other constraints. Edits are kept."""
    visitor = session.current()
    draft, unsettled = visitor.draft, visitor.mistakes
    if draft:
        draft.rules |= {"max_winners": None, "constraints": None}
        draft.rules |= {
            r: v for r, v in market.rules.to_dict().items() if r in ("max_winners", "constraints")
        }
    # A description may tell a story of the old rules.
    visitor.edit(market=market.with_fields(description=""))
    if unsettled:
        _apply()


def _refold() -> None:
    """Apply a change that may give the tables other columns."""
    draft = session.current().draft
    draft.bids.fold()
    draft.items.fold()
    draft.bidders.fold()
    _apply()


def _apply() -> None:
    visitor = session.current()
    draft = visitor.draft
    market, visitor.mistakes = draft.read(), draft.mistakes
    if market is None:
        visitor.edit()
    else:
        labels = {name: getattr(visitor.selected.market, name) for name in _LABELS}
        visitor.edit(market=market.with_fields(**labels), per_unit=draft.per_unit)
