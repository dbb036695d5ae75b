"""A sweep's means and intervals as a chart."""

from typing import Any

import altair as alt
import pandas as pd

from auction.charts.palette import NEUTRAL, colours
from auction.charts.style import colour_by_legend, layered_chart


def chart(summary: pd.DataFrame, labels: list[str], measure: str, name: str) -> Any:
    """A bar for each market and mechanism, with its interval. It is pale where lying can pay.

    `labels` names the market of each row of the summary, and `name` is the measure's title.
    """
    data = summary[["mechanism", "truthful", "cells", "failed"]].assign(
        market=labels,
        mean=summary[measure],
        low=summary[f"{measure}_low"].clip(lower=0),
        high=summary[f"{measure}_high"].clip(upper=1 if measure == "welfare_share" else None),
    )
    markets, mechanisms = (list(dict.fromkeys(data[key])) for key in ("market", "mechanism"))
    number = ".0%" if measure == "welfare_share" else "~g"
    base = alt.Chart(data).encode(
        y=alt.Y("market:N", title=None, scale=alt.Scale(domain=markets)).axis(labelLimit=320),
        yOffset=alt.YOffset("mechanism:N", scale=alt.Scale(domain=mechanisms)),
    )
    bars = base.mark_bar().encode(
        x=alt.X("mean:Q", title=name).axis(format=number),
        color=colour_by_legend("mechanism", colours(mechanisms)),
        opacity=alt.condition(alt.datum.truthful == "no", alt.value(0.4), alt.value(1)),
        tooltip=["market", "mechanism", "truthful", alt.Tooltip("mean:Q", format=".4~g"), "failed"],
    )
    intervals = base.mark_rule(color=NEUTRAL, strokeWidth=2).encode(x="low:Q", x2="high:Q")
    lead = "Mean over seeds, with its 95% interval. A pale bar is not truthful there."
    return layered_chart(
        [bars, intervals], f"{name} by market and mechanism", lead, height=alt.Step(12)
    )
