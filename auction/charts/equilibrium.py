"""Bid against value, for each kind of bidder."""

from collections.abc import Mapping, Sequence

import altair as alt

from auction.charts.palette import COLOURS, NEUTRAL
from auction.charts.style import (
    Layers,
    amount_axis,
    chart_of,
    label_expression,
    layered_chart,
    tooltip,
)

Points = Sequence[tuple[float, float]]


def chart(strategies: Mapping[str, Points], title: str, lead: str, buying: bool = False) -> Layers:
    """A line through each kind's `(value, bid)` points, beside the dashed line of honest bids.

    The legend names as many kinds as there are colours, and the rest are grey.
    """
    shown = min(len(strategies), len(COLOURS))
    more = len(strategies) - shown
    labels = [*list(strategies)[:shown], *[f"{more:,} more"] * bool(more)]
    rows = [
        {"line": line, "key": min(line, shown), "about": kind, "value": value, "bid": bid}
        for line, (kind, points) in enumerate(strategies.items())
        for value, bid in points
    ]
    top = max((value for points in strategies.values() for value, _ in points), default=1.0)
    x = alt.X("value:Q", title="Cost" if buying else "Value", axis=amount_axis(8))
    y = alt.Y("bid:Q", title="Bid", axis=amount_axis())
    scale = alt.Scale(domain=list(range(len(labels))), range=[*COLOURS[:shown], NEUTRAL])
    legend = alt.Legend(labelExpr=label_expression(labels), labelLimit=110)
    colour = alt.Color("key:N", title=None, scale=scale, legend=legend)
    honest = chart_of({"value": end, "bid": end} for end in (0, top))
    layers = [
        chart_of(rows).mark_line(strokeWidth=2.5).encode(x, y, colour, tooltip(), detail="line:N"),
        honest.mark_line(style="ink", strokeDash=[5, 4], strokeWidth=1).encode(x, y),
    ]
    return layered_chart(layers, title, f"{lead} The dashed line is an honest bid.", height=360)
