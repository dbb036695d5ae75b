"""Dealing a class its next round."""

from collections.abc import Callable
from functools import partial

import streamlit as st

import auction
import scenarios
from auction import Auction
from mechanisms import live
from mechanisms.registry import (
    DEFAULT,
    DEFAULT_EXACT,
    DEFAULT_FIRST_PRICE,
)
from ui.app.parts import heading, note, notice, write
from ui.hall import parts
from ui.hall.host import choices

_LESSON = (DEFAULT_FIRST_PRICE, DEFAULT_EXACT, DEFAULT)
_SOURCES = ("A scenario", "A generator", "A file of values")
_BIDS_DRAWN = 20
"""For each seat, so that a generated market has a bidder for every one."""


def show(hall: live.Hall, overview: live.Overview) -> None:
    """The form. Its mechanisms start in the order of the lesson plan."""
    write(heading(f"Round {overview.round + 1}"))
    with parts.reporting():
        _form(hall, overview)


def _form(hall: live.Hall, overview: live.Overview) -> None:
    state, number = st.session_state, overview.round + 1
    # Fields forget their choices while a round is played, and at a reload.
    last = hall.last_deal(overview.id)
    for field, value in (last["note"] if last else {}).items():
        state.setdefault(field, value)
    first, second = st.columns(2)
    state.setdefault("round-size", 4)
    state.setdefault("round-bundles", 3)
    size = first.number_input(
        "Bidders in each market", 1, 200, key="round-size", help="Honest robots fill empty seats."
    )
    bundles = second.number_input(
        "Most bundles each", 1, 20, key="round-bundles", help="With 1, each may make only one bid."
    )
    if (values := _values(size)) is None:
        return
    market = Auction(["item"], {}) if callable(values) else values
    marks = choices.offered(market, cautionary=True)
    default = _LESSON[min(overview.round, len(_LESSON) - 1)]
    mechanism = choices.mechanism(marks, default, f"mechanism-{number}")
    with st.expander("Deadline, draw and options"):
        deadline, source = choices.deadline("round-deadline"), choices.public_source("round-source")
        options = choices.options(mechanism, market.rules, "round")
    help = "If the fields above are the same. Newcomers take the seats of robots."
    again = last is not None and st.checkbox("Deal the same values again", True, help=help)
    ready = overview.seats > 0
    if st.button(f"Start round {number}", type="primary", disabled=not ready, key="start"):
        fields = {str(k): state[k] for k in state if str(k).startswith("round-")}
        with parts.acting(), st.spinner("Dealing"):
            hall.start_round(
                overview.id,
                values,
                mechanism,
                market_size=size,
                bundles=bundles,
                seed=last["seed"] if last and again else None,
                deadline=deadline,
                options=options,
                public_source=source,
                max_bids=1 if bundles == 1 else live.limits.MAX_BIDS,
                note={k: value for k, value in fields.items() if isinstance(value, str | int)},
            )
    if not ready:
        write(note("You can start once someone has joined."))


def _values(size: int) -> Auction | Callable[[int], Auction] | None:
    st.session_state.setdefault("round-values", _SOURCES[0])
    source = st.segmented_control("Values from", _SOURCES, required=True, key="round-values")
    if source == _SOURCES[0]:
        return choices.scenario("round-scenario")
    if source == _SOURCES[1]:
        return _generator(size)
    if (file := st.file_uploader("Bids in any format, to deal as true values")) is not None:
        st.session_state["own-values"] = _read(file.getvalue(), file.name), file.name
    if "own-values" not in st.session_state:
        return None
    market, name = st.session_state["own-values"]
    write(note(f"Dealing from {name}."), notice("warn", *market.warnings))
    return market


@st.cache_resource(max_entries=4, show_spinner=False)
def _read(data: bytes, name: str) -> Auction:
    return auction.loads(data, name)


def _generator(size: int) -> Callable[[int], Auction]:
    first, second, third = st.columns([2, 1, 1])
    model = scenarios.models()[first.selectbox("Model", scenarios.models(), key="round-model")]
    takes = {parameter.name for parameter in model.parameters}
    st.session_state.setdefault("round-items", 9)
    st.session_state.setdefault("round-cap", 3)
    wanted = {"bids": _BIDS_DRAWN * size, "bids_per_bidder": _BIDS_DRAWN}
    if "bids" in takes:
        wanted["items"] = second.number_input("Items", 2, 100, key="round-items")
    cap = third.number_input("Bundle cap", 1, 100, key="round-cap")
    write(note(model.summary))
    return partial(model, max_bundle_size=cap, **{k: v for k, v in wanted.items() if k in takes})
