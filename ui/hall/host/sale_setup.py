"""Setting up a sale. A scenario or a sheet only fills in the form, which can then be changed."""

from typing import Any

import pandas as pd
import streamlit as st

import auction
import mechanisms
from auction import Auction, InputError, Rules
from auction.base.limits import MAX_UNITS
from auction.base.text import quoted
from auction.formats.items_file import read_terms
from mechanisms import live
from mechanisms.live.announcement import Announcement, drafted
from mechanisms.live.wording import rules_in_words
from ui.app.markup import tag
from ui.app.parts import heading, note, notice, write
from ui.hall import parts
from ui.hall.host import choices
from ui.hall.host.people import enter

_SOURCES = ("A form", "A scenario", "A sheet of items")
_BLANK_ROWS = 4
_NO_CONSTRAINTS = "has constraints, which this form cannot announce; remove them from the file"


def show(hall: live.Hall) -> None:
    """The items and rules on the left, and how the sale is run on the right."""
    write(tag("h1", "", "Set up a sale"), note("Once it opens, its items and rules cannot change."))
    left, right = st.columns(2, gap="large")
    market, max_bids = None, 1
    with left, parts.reporting():
        write(heading("What is on offer"))
        market, max_bids = _market(*_start())
    with right, parts.reporting():
        write(heading("How it is run"))
        _announce(hall, market, max_bids)


def _start() -> tuple[Auction | None, str]:
    """What fills in the form, and a name for it that gives the form new fields."""
    source = st.segmented_control("Start from", _SOURCES, default=_SOURCES[0], required=True)
    if source == _SOURCES[1]:
        return (market := choices.scenario("sale-scenario")), market.title
    if source == _SOURCES[2]:
        file = st.file_uploader("CSV or xlsx with the columns item, supply and reserve, or JSON")
        if file is not None:
            market, warnings = _items_in(file.getvalue(), file.name)
            write(notice("warn", *warnings))
            return market, file.file_id
    return None, "form"


@st.cache_resource(max_entries=4, show_spinner=False)
def _items_in(data: bytes, name: str) -> tuple[Auction, list[str]]:
    """A sheet of items, or else the items and rules of a file of bids."""
    try:
        terms = read_terms(data, {})
    except InputError as error:
        try:
            market = auction.loads(data, name)
        except InputError:
            raise InputError(error.problems, source=name) from None
        if market.rules.constraints:
            raise InputError(_NO_CONSTRAINTS, source=name) from None
        return market, ["This file holds bids. Only its items and rules are used."]
    if terms.rules.get("constraints"):
        raise InputError(_NO_CONSTRAINTS, source=name)
    if not terms.supplies:
        raise InputError("lists no items", source=name)
    return Auction(terms.supplies, {}, terms.rules, title=terms.title), terms.warnings


def _market(start: Auction | None, key: str) -> tuple[Auction | None, int]:
    given = start.rules if start else Rules()
    title = st.text_input("Title", start.title if start else "", 100, f"title-{key}")
    description = st.text_input(
        "A note for the bidders", "", 500, "note", placeholder="Such as: prices are in euros"
    )
    sides = {"sell": "I am selling", "buy": "I am buying"}
    side: Any = st.segmented_control(
        "Side",
        sides,
        default=given.side,
        format_func=sides.__getitem__,
        required=True,
        key=f"side-{key}",
        label_visibility="collapsed",
    )
    supplies, prices = _items(start, side, key)
    first, second, third = st.columns(3)
    limit: dict[str, Any] = {"min_value": 1, "value": None, "placeholder": "No limit"}
    st.session_state.setdefault(f"cap-{key}", given.max_bundle_size)
    st.session_state.setdefault(f"winners-{key}", given.max_winners)
    cap = first.number_input("Most units in one bid", key=f"cap-{key}", **limit)
    winners = second.number_input("Most winners", key=f"winners-{key}", **limit)
    most = live.limits.MAX_BIDS
    help = "Set 1 only if no bidder will have a second choice."
    max_bids = third.number_input("Most alternatives each", 1, most, most, help=help)
    several = any(units > 1 for units in supplies.values()) and st.checkbox(
        "A bid may hold several units of one item", given.multi_unit_bids is not False, f"n-{key}"
    )
    if not supplies:
        return None, max_bids
    rules = Rules(cap, several, prices, side, winners)
    return Auction(supplies, {}, rules, title=title, description=description), max_bids


def _items(start: Auction | None, side: str, key: str) -> tuple[dict[str, int], dict[str, float]]:
    rows: list[tuple[Any, ...]] = [("", None, None)] * _BLANK_ROWS
    if start:
        reserves = map(start.rules.reserve_prices.get, start.items)
        rows = list(zip(start.items, start.supplies.tolist(), reserves, strict=True))
    frame = pd.DataFrame(rows, columns=["item", "units", "price"])
    columns = {
        "item": st.column_config.TextColumn("Item"),
        "units": st.column_config.NumberColumn(
            "Units", min_value=1, max_value=MAX_UNITS, step=1, default=1
        ),
        "price": st.column_config.NumberColumn("Reserve price", min_value=0),
    }
    edited = st.data_editor(
        frame.astype({"units": float, "price": float}).fillna({"units": 1}),
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        key=f"items-{key}",
    )
    buying = "Units are those you need, and the reserve price is what one costs elsewhere."
    write(note(buying if side == "buy" else "A reserve price is the least you take for one unit."))
    supplies, prices = {}, {}
    for row, (typed, units, price) in enumerate(edited.itertuples(index=False), 1):
        if not (name := "" if pd.isna(typed) else str(typed).strip()):
            if pd.notna(price):
                raise InputError("has a price, but no item", f"row {row}")
            continue
        if name in supplies:
            raise InputError(f"{quoted(name)} is listed twice", f"row {row}")
        supplies[name] = 1 if pd.isna(units) else int(units)
        if pd.notna(price):
            prices[name] = float(price)
    return supplies, prices


def _announce(hall: live.Hall, market: Auction | None, max_bids: int) -> None:
    names, join = choices.bidders("sale")
    deadline = choices.deadline("sale-deadline")
    if market is None:
        write(notice("info", "Once the items are in order, choose the mechanism here."))
        return
    mechanism = _mechanism(market, max_bids, None if join else len(names))
    options, source = choices.options(mechanism, market.rules, "sale"), choices.DICE
    if (draft := drafted(market, mechanism, options, max_bids, source))["draw"] != "none":
        source = choices.public_source("sale-source")
    told = (
        tag("li", "", rule)
        for rule in rules_in_words(Announcement(draft | {"public_source": source}))
    )
    write(parts.folded("What bidders will read", tag("ul", "", *told)))
    if st.button("Open the sale", type="primary"):
        settings: dict[str, Any] = {"options": options, "public_source": source}
        settings |= {"join": join, "deadline": deadline, "max_bids": max_bids}
        with parts.acting():
            enter(hall.announce(market, mechanism, names, **settings))


def _mechanism(market: Auction, max_bids: int, listed: int | None) -> str:
    """The advice is only a first choice: a later change of the facts never moves it unasked."""
    most = live.limits.MAX_BIDDERS
    advice = mechanisms.advise(
        items=len(market.items),
        bidders=listed or st.number_input("About how many will bid", 1, most, 20),
        supply=int(market.supplies.max()),
        alternatives=max_bids > 1,
        side=market.rules.side,
        max_winners=market.rules.max_winners,
    )
    name = choices.mechanism(choices.offered(market), advice.mechanism, "sale-mechanism")
    reasons = tag("ul", "", *(tag("li", "", line) for line in advice.why))
    write(parts.folded(f"Recommended for {advice.facts}: {advice.mechanism}", reasons))
    if name != advice.mechanism:
        chosen = {"sale-mechanism": advice.mechanism}
        st.button(f"Use {advice.mechanism}", on_click=st.session_state.update, args=(chosen,))
    return name
