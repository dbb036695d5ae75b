"""What a class did, from the hall's summary, which holds no names."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from auction.base.text import money
from auction.charts.palette import COLOURS, NEUTRAL
from auction.charts.style import (
    Layers,
    Row,
    amount_axis,
    chart_of,
    colour_by_legend,
    layered_chart,
    row_axis,
    tooltip,
)

_WIDTH, _HEIGHT, _BARS_WIDTH = 300, 230, 440
"""A page scales a chart to its place, so a small chart is one with large labels."""
_RESULTS = {"won": COLOURS[0], "lost": COLOURS[1]}
_LARGE = {"labelFontSize": 24, "titleFontSize": 24}


def bids_and_values(bids: Sequence[Row], totals: Row) -> Layers:
    """A dot for each bid in the round of `totals`, and the line on which honest bids lie."""
    worth = "cost" if totals["side"] == "buy" else "value"
    rows = [
        {
            "value": bid["value"],
            "bid": bid["bid"],
            "result": "won" if bid["won"] else "lost",
            "about": f"{worth} {money(bid['value'])}, bid {money(bid['bid'])}",
        }
        for bid in bids
        if bid["round"] == totals["round"]
    ]
    # One wild bid must not squeeze the rest into a corner: it is drawn at the top edge.
    right = 1.08 * max((row["value"] for row in rows), default=0) or 1
    top = min(max([right, *(1.05 * row["bid"] for row in rows)]), 2 * right)
    x = alt.X("value:Q", title=f"True {worth}", axis=amount_axis(4)).scale(
        domain=[0, right], nice=False
    )
    y = alt.Y("bid:Q", title="Bid", axis=amount_axis(4)).scale(
        domain=[0, top], nice=False, clamp=True
    )
    honest = chart_of({"value": end, "bid": end} for end in (0, right))
    line = honest.mark_line(color=NEUTRAL, strokeDash=[6, 5], strokeWidth=1.5).encode(x=x, y=y)
    dots = chart_of(rows).mark_circle(size=150, opacity=0.75)
    dots = dots.encode(x=x, y=y, color=colour_by_legend("result", _RESULTS), tooltip=tooltip())
    above = sum(row["bid"] > top for row in rows)
    lead = f"Line: honest. {above:,} above the top." if above else "Honest bids fall on the line."
    return _for_projector(layered_chart([line, dots], _name(totals), lead, height=_HEIGHT))


def welfare_by_round(rounds: Sequence[Row]) -> Layers:
    """Expected welfare in true values, within the best possible."""
    best = [{"row": n, "amount": each["best_welfare"]} for n, each in enumerate(rounds)]
    behind = chart_of(best).mark_bar(color=NEUTRAL, opacity=0.25)
    bars = _bars(rounds, "expected_welfare", COLOURS[2], behind)
    return _for_projector(
        layered_chart(bars, "Welfare", "Grey: the best possible.", height=alt.Step(52)), _BARS_WIDTH
    )


def revenue_by_round(rounds: Sequence[Row]) -> Layers:
    """Expected revenue, or when buying, the payments."""
    sides = {each["side"] for each in rounds}
    title = "Payments" if "buy" in sides else "Revenue"
    bars = _bars(rounds, "expected_revenue", COLOURS[3])
    chart = layered_chart(bars, title, "Over all the markets.", height=alt.Step(52))
    return _for_projector(chart, _BARS_WIDTH)


def _bars(rounds: Sequence[Row], figure: str, colour: str, *behind: Any) -> list[Any]:
    rows = [
        {"row": n, "amount": each[figure], "about": money(each[figure])}
        for n, each in enumerate(rounds)
    ]
    x, y = alt.X("amount:Q", title=None, axis=amount_axis(4)), row_axis(list(map(_name, rounds)))
    bars = chart_of(rows).mark_bar(color=colour).encode(tooltip=tooltip())
    return [layer.encode(x=x, y=y) for layer in (*behind, bars)]


def _name(totals: Row) -> str:
    return f"{totals['round']}. {totals['mechanism']}"


def _for_projector(chart: Layers, width: int = _WIDTH) -> Layers:
    config = chart.config
    for part in ("axis", "legend"):
        config[part] = config[part] | _LARGE
    config["title"] = config["title"] | {"fontSize": 26, "subtitleFontSize": 20}
    chart.width = width
    return chart
