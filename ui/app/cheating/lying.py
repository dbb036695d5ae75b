"""The controls with which a visitor picks a bidder and makes up its lie."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import streamlit as st

from auction import Auction, Bid, Schedule
from auction.base.text import bundle_words, money, printable
from auction.model.languages.forms import Form
from auction.model.schedules import Language
from mechanisms.auditing.agent import Agent
from mechanisms.auditing.bid_lists import as_written, bid_list_of, bids_of
from mechanisms.auditing.differences import differences, language_words
from mechanisms.explaining.schedule_words import term_words
from ui.app import choices, session, tables
from ui.app.editing.draft import bid_row, read_bids
from ui.app.editing.editor import BID_COLUMNS
from ui.app.editing.grid import Grid
from ui.app.markup import badges, joined
from ui.app.palette import chip, colours
from ui.app.parts import note, notice, write
from ui.app.terms import words_for

_SCALE, _EDIT = "Scale its bids", "Edit its bundles"
_BIDS_SHOWN = 5


class EnteredLie(NamedTuple):
    """The bids told. A scaled lie has the `factor` on all the true bids, or on the one `bid`."""

    bids: tuple[Bid, ...] | Form
    honest: bool
    factor: float | None = None
    bid: int | None = None
    whole: Sequence[Bid] = ()
    """The bids that were written by hand, where each wins whole or not at all."""


def choose_bidder(market: Auction, default: str | None) -> str:
    """The bidder who lies, from those who bid."""
    key = _key("bidder")
    if (loaded := st.session_state.pop("cheat-loaded", None)) is not None:
        st.session_state[key], st.session_state[_key("way")] = loaded, _EDIT
    elif key not in st.session_state and default is not None:
        st.session_state[key] = default
    counts = np.diff(as_written(market).bid_starts).tolist()
    bidders = [name for name, count in zip(market.bidders, counts, strict=True) if count]
    return st.selectbox(
        "Who lies", bidders, format_func=printable, key=key, persist_state="session"
    )


def load(bidder: str, bids: Sequence[Bid], language: Form | None) -> None:
    """Put a lie in the editor. The controls move to it on the next run."""
    st.session_state["cheat-loaded"] = bidder
    st.session_state["cheat-grid"] = _key(bidder), Grid([bid_row(bid) for bid in bids])
    st.session_state["cheat-language"] = _key(bidder), language


def choose_lie(market: Auction, bidder: str) -> EnteredLie | None:
    """The true bids beside the lie, or None while the edited lie holds a mistake."""
    agent, words = Agent(market, bidder), words_for(market)
    truth, language = bids_of(market, agent.truth), agent.language(agent.truth)
    left, right = st.columns(2, gap="large")
    with left:
        rows = [*map(_cells, truth[:_BIDS_SHOWN])]
        more = f"And {len(truth) - len(rows):,} more. " * (len(truth) > len(rows))
        how = f"Read as {language_words(language, words.bid)}." if language else ""
        terms = term_words(market.schedules.of(market.position(bidder)))
        if isinstance(language, Schedule):
            how = " ".join([how, "Each line stands here at its largest.", *terms])
        verb = " can deliver" if agent.buying else " truly wants"
        head = joined(chip(bidder, colours(market)[bidder]), verb), f"True {words.value}"
        tables.show("true-values", head, rows, 1, lambda: map(_cells, truth))
        write(note(more + how) if more or how else "")
    with right:
        if choices.part(_key("way"), [_SCALE, _EDIT]) == _SCALE:
            return _scaled(agent, truth)
        owner, found = st.session_state.get("cheat-language", (None, None))
        if owner == _key(bidder) and found:
            lie = differences(language or truth, found, agent.buying)
            write(notice("info", f"The audit's lie: it {lie}."))
            st.button("Write my own", on_click=_forget)
            return EnteredLie(found, honest=False)
        return _edited(agent, truth)


def _cells(bid: Bid) -> list[str]:
    return [badges(bid.bundle), money(bid.value)]


def _forget() -> None:
    for key in ("cheat-language", "cheat-grid"):
        st.session_state.pop(key, None)


def _scaled(agent: Agent, truth: tuple[Bid, ...]) -> EnteredLie:
    words = words_for(agent.market)
    with st.container(horizontal=True, gap="medium"):
        title = f"{words.bid.capitalize()}, as a share of the true {words.value}"
        factor = st.slider(title, 0, 200, 100, format="%d%%", key=_key("factor")) / 100
        place = None
        if len(truth) > 1 and agent.form.kind == "xor":
            place = st.selectbox(
                f"Which {words.bid}",
                range(len(truth)),
                None,
                format_func=lambda p: printable(f"{p + 1}: {bundle_words(truth[p].bundle)}"),
                placeholder="All of them",
                key=_key(f"bid-{agent.bidder}"),
                width=200,
            )
    bid_list = tuple(
        (bundle, value * factor if place in (None, position) else value)
        for position, (bundle, value) in enumerate(agent.truth)
    )
    return EnteredLie(agent.written(bid_list), bid_list == agent.truth, factor, place)


def _edited(agent: Agent, truth: tuple[Bid, ...]) -> EnteredLie | None:
    market, bidder = agent.market, agent.bidder
    owner, grid = st.session_state.get("cheat-grid", (None, None))
    if owner != _key(bidder):
        grid = Grid([bid_row(bid) for bid in truth])
        st.session_state["cheat-grid"] = _key(bidder), grid
    bids, mistakes = read_bids(grid.rows, market.items)
    grid.show(BID_COLUMNS, mistakes)
    if mistakes:
        write(note("The results return once the marked rows are put right."))
        return None
    bid_list = bid_list_of(market, bids.values())
    whole = market.schedules.languages[market.position(bidder)] < Language.DIVISIBLE
    honest = bid_list == agent.truth
    return EnteredLie(agent.written(bid_list), honest, whole=[*bids.values()] if whole else ())


def _key(name: str) -> str:
    return f"cheat-{session.current().serial}-{name}"
