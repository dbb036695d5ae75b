"""The library's charts on a page, in the page's own theme."""

from typing import Any

import streamlit as st

from auction import Auction
from auction.charts import bids
from auction.charts.style import theme_styles
from auction.model.item_demand import demand
from ui.app.parts import heading, note, write

# Text and lines take the colour of the page's text, in either theme. In a download that is black,
# so each chart has a white ground, which the style sheet hides on the page.
_INK = "currentColor"
_GRID = "rgba(128, 136, 150, 0.35)"
_WORDS = {"labelColor": _INK, "titleColor": _INK}
_SAVED_TITLE = {"fontSize": 13, "offset": 6, "limit": {"expr": "containerSize()[0] - 20"}}


def show(chart: Any, *lead: str, titled: bool = True) -> None:
    """Draw a chart as wide as its column. Its title, and `lead` or its own, are text that wraps."""
    spec = chart.to_dict(validate=False)
    title, config = spec.pop("title", {}), spec.get("config", {})
    if titled and title:
        write(heading(title["text"], *lead or filter(None, [title.get("subtitle")])))
    if title:  # for a saved chart: the style sheet hides it on the page
        spec["title"] = {"text": title["text"], "color": _INK, **_SAVED_TITLE}
    spec.pop("width", None)
    spec["background"] = "white"
    spec["padding"] = {"top": 2, "right": 10, "bottom": 6, "left": 2}
    spec["config"] = config | {
        "style": theme_styles(_INK),
        "axis": config.get("axis", {}) | _WORDS | {"titlePadding": 8, "gridColor": _GRID},
        "legend": config.get("legend", {}) | _WORDS,
    }
    st.vega_lite_chart(spec, width="stretch")


def wants(market: Auction) -> None:
    """Who bids for what, and on a large market the most contested items."""
    wanted = demand(market.schedules, len(market.items))
    if len(wanted.items) == 0:
        write(heading("Who wants what"), note("Add an item and a bid for it, and they show here."))
        return
    show(bids.wants(market, wanted))
    if not bids.is_small(market, wanted):
        show(bids.most_contested(market, wanted))
