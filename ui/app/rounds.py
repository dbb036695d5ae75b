"""The clock auction on a page: its options, and its prices and excess demand round by round."""

from typing import Any

import streamlit as st

from auction import Outcome
from auction.base.limits import MAX_VALUE
from auction.charts.rounds import excess_demand, prices
from mechanisms.clock.terms import MOST_ROUNDS, PRICINGS
from ui.app.charting import show


def clock_options(defaults: dict[str, Any]) -> dict[str, Any]:
    """A field for each option of the clock, and what the visitor has put there."""
    if "supplementary" not in defaults:
        return {}
    common: dict[str, Any] = {"persist_state": "session", "width": 170}
    fields: dict[str, tuple[str, Any, Any, Any, str]] = {
        "start_price": ("Start price", 0.0, MAX_VALUE, 1.0, "No item starts below its reserve."),
        "first_step": ("First step", 0.0, MAX_VALUE, 1.0, "The price that follows a price of 0."),
        "increment": ("Increment", 0.0, 1000.0, 0.05, "0.1 raises a price by 10% in a round."),
        "supplementary": ("Supplementary bids", 0, 10_000, 1, "Sealed bids after the last round."),
        "max_rounds": ("Most rounds", 1, MOST_ROUNDS, 10, "The clock stops here at the latest."),
    }
    chosen = {
        name: st.number_input(
            label,
            least,
            most,
            None if defaults[name] is None else type(least)(defaults[name]),
            step,
            format="%g" if isinstance(least, float) else None,
            placeholder="From the bids",
            help=help,
            key=f"run-{name}",
            **common,
        )
        for name, (label, least, most, step, help) in fields.items()
    }
    return chosen | {"pricing": st.selectbox("Pricing", PRICINGS, key="run-pricing", **common)}


def show_rounds(outcome: Outcome) -> None:
    """Two charts side by side, if the outcome has rounds."""
    if outcome.reasons.get("clock_prices") and outcome.reasons.get("items"):
        left, right = st.columns(2, gap="large")
        with left:
            show(prices(outcome))
        with right:
            show(excess_demand(outcome))
