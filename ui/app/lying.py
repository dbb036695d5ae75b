"""The controls with which a visitor picks a bidder and makes up its lie."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from auction import Auction, Bid
from auction.base.text import bundle_words, number, printable
from ui.app import choices, session
from ui.app.editing.draft import bid_row, read_bids
from ui.app.editing.editor import BID_COLUMNS
from ui.app.editing.grid import Grid
from ui.app.markup import badges, joined
from ui.app.palette import chip, colours
from ui.app.parts import note, table, write

_SCALE, _EDIT = "Scale its bids", "Edit its bundles"
_BIDS_SHOWN = 5


class Lie(NamedTuple):
    """The bids told. A scaled lie has the `factor` on all the true bids, or on the one `bid`."""

    bids: tuple[Bid, ...]
    factor: float | None = None
    bid: int | None = None


def choose_bidder(market: Auction, default: str | None) -> str:
    """The bidder who lies, from those who bid."""
    key = _key("bidder")
    if (loaded := st.session_state.pop("cheat-loaded", None)) is not None:
        st.session_state[key], st.session_state[_key("way")] = loaded, _EDIT
    elif key not in st.session_state and default is not None:
        st.session_state[key] = default
    bidders = [market.bidders[owner] for owner in dict.fromkeys(market.owners.tolist())]
    return st.selectbox(
        "Who lies", bidders, format_func=printable, key=key, persist_state="session"
    )


def load(bidder: str, bids: Sequence[Bid]) -> None:
    """Put a lie in the editor. The controls move to it on the next run."""
    st.session_state["cheat-loaded"] = bidder
    st.session_state["cheat-grid"] = _key(bidder), Grid([bid_row(bid) for bid in bids])


def choose_lie(market: Auction, bidder: str) -> Lie | None:
    """The true bids beside the lie, or None while the edited lie holds a mistake."""
    truth = market.bids(bidder)
    left, right = st.columns(2, gap="large")
    with left:
        rows = [[badges(bid.bundle), number(bid.value)] for bid in truth[:_BIDS_SHOWN]]
        more = len(truth) - len(rows)
        write(
            joined(chip(bidder, colours(market)[bidder]), " truly wants"),
            table(["Bundle", "True value"], rows, numeric=1),
            note(f"And {more:,} more.") if more else "",
        )
    with right:
        if choices.part(_key("way"), [_SCALE, _EDIT]) == _SCALE:
            return _scaled(bidder, truth)
        return _edited(market, bidder, truth)


def _scaled(bidder: str, truth: tuple[Bid, ...]) -> Lie:
    with st.container(horizontal=True, gap="medium"):
        title = "Bid, as a share of the true value"
        factor = st.slider(title, 0, 200, 100, format="%d%%", key=_key("factor")) / 100
        place = None
        if len(truth) > 1:
            place = st.selectbox(
                "Which bid",
                range(len(truth)),
                None,
                format_func=lambda p: printable(f"{p + 1}: {bundle_words(truth[p].bundle)}"),
                placeholder="All of them",
                key=_key(f"bid-{bidder}"),
                width=200,
            )
    bids = (
        Bid(bundle, value * factor if place in (None, position) else value)
        for position, (bundle, value) in enumerate(truth)
    )
    return Lie(tuple(bids), factor, place)


def _edited(market: Auction, bidder: str, truth: tuple[Bid, ...]) -> Lie | None:
    owner, grid = st.session_state.get("cheat-grid", (None, None))
    if owner != _key(bidder):
        grid = Grid([bid_row(bid) for bid in truth])
        st.session_state["cheat-grid"] = _key(bidder), grid
    bids, mistakes = read_bids(grid.rows, market.items)
    grid.show(BID_COLUMNS, mistakes)
    if mistakes:
        write(note("The results return once the marked rows are put right."))
        return None
    return Lie(tuple(bids.values()))


def _key(name: str) -> str:
    return f"cheat-{session.current().serial}-{name}"
