"""Choices that several pages offer."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

import streamlit as st

import mechanisms
from auction import Auction
from auction.base.limits import MAX_EXPANSION
from auction.base.text import series
from auction.model.languages.expansion import count_bundles
from mechanisms.registry import DEFAULT, DEFAULT_EXACT
from ui.app import session
from ui.app.markup import label
from ui.app.parts import note, write
from ui.app.terms import HELP


def obstacle(market: Auction, name: str) -> str:
    """Why a mechanism cannot run a market, as a clause that follows its name. Empty if it can."""
    mechanism = mechanisms.get(name)
    if refusal := mechanism.refusal(market):
        return refusal
    if mechanism.expands:
        schedules = map(market.schedules.of, market.schedules.beyond_xor)
        counts = (count_bundles(schedule, market.scope).bundles for schedule in schedules)
        if any(total > MAX_EXPANSION for total in accumulate(counts)):
            return "cannot list every way to combine a bidder's bids: here there are too many"
    return ""


def left_out(obstacles: Mapping[str, str]) -> str:
    """A sentence for each obstacle, with the mechanisms that it stops."""
    groups = defaultdict(list)
    for name, why in obstacles.items():
        groups[why].append(name)
    return " ".join(
        f"{'Each of ' * (len(names) > 1)}{series(names)} {why}."
        for why, names in groups.items()
        if why
    )


def usual_mechanism(market: Auction) -> str:
    """The default for lists of bundles, and the exact one for many lots or what that refuses."""
    suits = market.schedules.all_xor and not obstacle(market, DEFAULT)
    return DEFAULT if suits else DEFAULT_EXACT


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
    market = session.current().selected.market
    obstacles = {name: obstacle(market, name) for name in mechanisms.names(cautionary=True)}
    missing = left_out({name: obstacles[name] for name in mechanisms.names()})
    missing = missing and f"Not offered here: {missing}"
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
