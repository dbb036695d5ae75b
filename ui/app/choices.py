"""Choices that several pages offer."""

from collections.abc import Sequence
from itertools import accumulate

import streamlit as st

import mechanisms
from auction import Auction
from auction.base.limits import MAX_EXPANSION
from ui.app import session
from ui.app.markup import label
from ui.app.parts import note, write
from ui.app.terms import HELP


def obstacle(market: Auction, name: str) -> str:
    """Why a mechanism cannot run a market, as a clause about "they". Empty if it can."""
    mechanism = mechanisms.get(name)
    if mechanism._refuses_rules(market):
        if market.rules.side == "buy":
            return "they cannot buy, since they may leave a need unmet and reward a partial offer"
        return "they cannot keep to a limit on winners"
    if mechanism._expands:
        counts = (form._count(market._scope).bundles for form in market._compact.values())
        if any(total > MAX_EXPANSION for total in accumulate(counts)):
            return "they list every way to combine a bidder's bids, and here there are too many"
    return ""


def usual_mechanism(market: Auction) -> str:
    """Lavi-Swamy for lists of bundles, and VCG for a tender, many lots or a limit on winners."""
    return "vcg" if market._compact or obstacle(market, "lavi-swamy") else "lavi-swamy"


def mechanism_row(key: str) -> str:
    """Every mechanism that can run the auction in hand, and why the others are missing."""
    names, default, missing = _offered()
    name = st.pills(
        "Mechanism",
        names,
        default=default,
        required=True,
        format_func=lambda name: label(_marked(name)),
        key=f"{key}-{default}-{len(names)}",
        help=HELP["mechanism"],
        persist_state="session",
    )
    write(note(missing) if missing else "")
    return name


def mechanism_list(title: str, key: str, default: str = "") -> str:
    """The same choice in less room."""
    names, usual, missing = _offered()
    default = default if default in names else usual
    return st.selectbox(
        title,
        names,
        names.index(default),
        format_func=_marked,
        key=f"{key}-{default}-{len(names)}",
        help=f"{HELP['mechanism']} {label(missing)}",
        persist_state="session",
    )


def _offered() -> tuple[list[str], str, str]:
    market = session.current().hand.market
    obstacles = {name: obstacle(market, name) for name in mechanisms.names(cautionary=True)}
    unfit = [name for name in mechanisms.names() if obstacles[name]]
    missing = f"Not offered here: {', '.join(unfit)}; {obstacles[unfit[0]]}." if unfit else ""
    return [name for name in obstacles if not obstacles[name]], usual_mechanism(market), missing


def _marked(name: str) -> str:
    return f"{name} (broken on purpose)" if mechanisms.get(name).cautionary else name


def part(key: str, titles: Sequence[str]) -> str:
    """The part of a page to show. Unlike tabs, the other parts are not worked out at all."""
    st.session_state.setdefault(key, titles[0])
    chosen = st.segmented_control(
        "Part of the page",
        titles,
        required=True,
        wrap=True,
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )
    return chosen or titles[0]
