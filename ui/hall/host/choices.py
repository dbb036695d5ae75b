"""What a host chooses for a sale and for a round alike."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, lru_cache
from typing import Any

import streamlit as st

import mechanisms
import scenarios
from auction import Auction, AuctionError, InputError, Rules
from auction.base.limits import MAX_UNITS
from mechanisms import live
from mechanisms.live.announcement import DICE, drafted
from mechanisms.registry import DEFAULT_EXACT, registered
from ui.app.option_fields import option_fields
from ui.app.parts import note, write
from ui.hall.parts import zone

_MARKS = {"dominant-strategy": "truthful", "in-expectation": "truthful in expectation"}


def scenario(key: str) -> Auction:
    """One of the bundled scenarios."""
    name = st.selectbox("Scenario", _bundled(), format_func=lambda n: _bundled()[n].title, key=key)
    return _bundled()[name]


@cache
def _bundled() -> dict[str, Auction]:
    return {name: scenarios.load(name) for name in scenarios.names()}


def offered(market: Auction, *, cautionary: bool = False) -> dict[str, str]:
    """The mechanisms that can run these items and rules, each with whether it is truthful.

    One that bids by proxy is left out, since it needs true values and the hall takes bids.
    """
    able = [m for m in registered(cautionary=cautionary) if not (m.by_proxy or m.refusal(market))]
    marks = {each.name: _mark(each, _trial_market(market)) for each in able}
    return {name: mark for name, mark in marks.items() if mark}


def _trial_market(market: Auction) -> Auction:
    """One item under the same rules, with those announced that a guarantee may need."""
    rules = market.rules
    prices = {"item": 1.0} if rules.side == "buy" else {}
    trial = replace(
        rules, max_bundle_size=1, multi_unit_bids=False, reserve_prices=prices, constraints=()
    )
    return Auction({"item": int(market.supplies.min(initial=MAX_UNITS))}, {}, trial)


@lru_cache(maxsize=256)
def _mark(mechanism: mechanisms.Mechanism, market: Auction) -> str | None:
    """From the mechanism's own guarantee in a trial, as an announcement's is."""
    name = mechanism.name
    try:
        if mark := _MARKS.get(drafted(market, name, None, 2, DICE)["truthful"]):
            return mark
        with_one = drafted(market, name, None, 1, DICE)["truthful"] in _MARKS
    except AuctionError:
        return None
    return "NOT truthful, unless each has one bid" if with_one else "NOT truthful"


def mechanism(marks: dict[str, str], default: str, key: str) -> str:
    """One of the mechanisms that are `offered`."""
    if st.session_state.get(key) not in marks:
        st.session_state[key] = default if default in marks else DEFAULT_EXACT
    name = st.selectbox("Mechanism", marks, format_func=lambda n: f"{n} ({marks[n]})", key=key)
    write(note(mechanisms.get(name).summary))
    return name


def options(name: str, rules: Rules, key: str) -> dict[str, Any]:
    """The options that the host sets for a mechanism. They are announced with it."""
    return option_fields(mechanisms.get(name), rules, key)


def public_source(key: str) -> str:
    """Where the value for a draw will come from."""
    help = "Something that no one can know or steer before the close, and that all can see after."
    st.session_state.setdefault(key, DICE)
    return st.text_input("A draw will come from", "", live.limits.MAX_TEXT, key, help=help)


def deadline(key: str) -> timedelta | datetime | None:
    """When bidding closes. A time is on the host's own clock."""
    kinds = ["When I close it", "After some minutes", "At a set time"]
    st.session_state.setdefault(key, kinds[0])
    st.session_state.setdefault(f"{key}-minutes", 5)
    kind = st.segmented_control("Bidding ends", kinds, required=True, key=key)
    if kind == kinds[1]:
        return timedelta(minutes=st.number_input("Minutes", 1, 100_000, key=f"{key}-minutes"))
    if kind == kinds[2]:
        start = datetime.now(zone()).replace(minute=0, second=0, microsecond=0, tzinfo=None)
        st.session_state.setdefault(f"{key}-time", start + timedelta(days=1))
        words = f"Date and time ({zone()})"
        if not (time := st.datetime_input(words, key=f"{key}-time")):
            raise InputError("choose a date and a time", "deadline")
        return time.replace(tzinfo=zone())
    return None


def bidders(key: str) -> tuple[list[str], bool]:
    """The listed names, and whether there is a code."""
    typed = st.text_area(
        "Names, one on each line",
        placeholder="Each gets a personal link. With no names, people join by a code.",
        key=f"{key}-names",
    )
    names = [line for line in typed.splitlines() if line.strip()]
    also = st.checkbox("Let others join by a code too", key=f"{key}-join")
    return names, also or not names
