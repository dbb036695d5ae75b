"""An auction with rounds on a page: its prices and excess demand, round by round."""

import streamlit as st

from auction import Outcome
from auction.charts.rounds import excess_demand, prices
from ui.app.charting import show


def show_rounds(outcome: Outcome) -> None:
    """Two charts side by side, if the outcome has rounds."""
    if outcome.reasons.get("clock_prices") and outcome.reasons.get("items"):
        left, right = st.columns(2, gap="large")
        with left:
            show(prices(outcome))
        with right:
            show(excess_demand(outcome))
