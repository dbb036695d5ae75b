"""A bidder's true utility as it lies."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import altair as alt

from auction.base.text import money, percent
from auction.charts import style
from auction.charts.palette import colours
from auction.charts.style import Layers, chart_of, layered_chart, tooltip

BIDDERS_SHOWN = 8
_WIDEST_FACTOR = 2.0


def utility(
    curve: Mapping[float, float],
    honest: float,
    lying: float,
    factor: float | None,
    colour: str,
    buying: bool = False,
) -> Layers:
    """Utility by the factor on the true bid, against the honest line.

    The lie in hand is a ring at its `factor`, or a level if it is no scaling of the true bids.
    """
    points = dict(curve) | ({} if factor is None else {factor: lying})
    scale = _span(points.values(), honest, lying)
    y = alt.Y("y:Q", title="True utility", axis=style.amount_axis(4)).scale(
        domain=scale, nice=False
    )
    line = chart_of(_points(points, buying)).encode(x=_factor(buying), y=y, tooltip=tooltip())
    layers = [
        line.mark_line(color=colour, clip=True, point={"color": colour, "size": 20, "clip": True}),
        *_level(honest, "honest", dashed=True),
    ]
    if factor is not None:
        ring = chart_of(_points({factor: lying}, buying)).encode(
            x="x:Q", y="y:Q", tooltip=tooltip()
        )
        layers.append(ring.mark_point(style="ink", size=170, strokeWidth=2.5, opacity=1))
    elif _finite(lying):
        layers += _level(lying, "this lie", dashed=False)
    return layered_chart(layers, "True utility as the bid changes", height=170)


def audit_chart(report: Any) -> Layers:
    """What each leading bidder gains by scaling its bids, and by its best lie of any kind."""
    buying = report.rules.side == "buy"

    def lead_of(name: str) -> tuple[float, float]:
        found = report.bidders[name]
        return -(found.lie.gain if found.lie else 0), -found.honest_utility

    names = sorted(report.bidders, key=lead_of)[:BIDDERS_SHOWN]
    colour, labels = colours(names), []
    rows: list[style.Row] = []
    for place, name in enumerate(names):
        found = report.bidders[name]
        labels.append(f"{name}: gains {money(found.lie.gain)}" if found.lie else name)
        gains = {
            row["factor"]: row["utility"] - found.honest_utility
            for row in found.curve
            if row["factor"] <= _WIDEST_FACTOR
        }
        for point in _points(_corners(gains | {1.0: 0.0}), buying):
            rows.append({**point, "who": place, "about": f"{name}. {point['about']} more"})
    key = alt.Color("who:N", title=None).scale(
        domain=list(range(len(names))), range=list(colour.values())
    )
    y = alt.Y("y:Q", title="Gain over honest bids", axis=style.amount_axis()).scale(padding=10)
    if report.best:  # or the losses from wild lies would flatten the gain
        y = y.scale(domain=[-2 * report.best.gain, 1.2 * report.best.gain], nice=False)
    lines = (
        chart_of(rows)
        .mark_line(point={"size": 18, "clip": True}, clip=True)
        .encode(
            x=_factor(buying),
            y=y,
            color=key.legend(
                labelExpr=style.label_expression(labels), orient="right", labelLimit=200
            ),
            tooltip=tooltip(),
        )
    )
    layers = [lines, *_level(0, "", dashed=True), *style.vertical_line(1, "honest", dashed=True)]
    if best := report.best:
        lead = (
            f"A line above zero is a lie that pays. The best of any kind gains {money(best.gain)}."
        )
        layers += _level(best.gain, "best lie", dashed=False)
    elif report.rule_lies:
        lead = "Only a lie that moves an unannounced rule was found to pay."
    else:
        lead = "No lie that was tried does better than the truth."
    return layered_chart(layers, f"Does lying pay under {report.mechanism}?", lead, height=260)


def _corners(curve: Mapping[float, float]) -> dict[float, float]:
    """The curve without the points inside its level stretches, of which a search tries many."""
    runs = [list(run) for _, run in groupby(sorted(curve.items()), key=lambda point: point[1])]
    return dict(point for run in runs for point in (run[0], run[-1]))


def _span(curve: Iterable[float], *marked: float) -> tuple[float, float]:
    """The vertical scale. Great losses are cut off, or they would flatten all the rest."""
    levels, kept = ([0.0, *filter(_finite, each)] for each in ([*curve, *marked], marked))
    high = max(levels)
    low = min(*kept, max(min(levels), -high)) if high else min(levels)
    room = 0.15 * (high - low) or 1.0
    return low - room * (low < 0), high + room


def _finite(value: float) -> bool:
    return abs(value) < float("inf")


def _factor(buying: bool) -> alt.X:
    title = "Offer, as a share of true cost" if buying else "Bid, as a share of true value"
    scale = alt.Scale(domain=[0, _WIDEST_FACTOR])
    return alt.X("x:Q", title=title, scale=scale, axis=style.percent_axis(4))


def _points(curve: Mapping[float, float], buying: bool) -> list[style.Row]:
    verb = "Asking" if buying else "Bidding"
    return [
        {"x": x, "y": y, "about": f"{verb} {percent(x)} gives {money(y)}"}
        for x, y in sorted(curve.items())
        if _finite(y)
    ]


def _level(at: float, words: str, dashed: bool) -> list[alt.Chart]:
    """A horizontal line, named at its left end, or at its right end if dashed."""
    mark = chart_of([{"y": at, "words": words}]).encode(y="y:Q")
    name = mark.mark_text(style="words", align="right" if dashed else "left", dy=-9)
    return [
        mark.mark_rule(style="ink", strokeDash=[5, 4] if dashed else []),
        name.encode(text="words:N", x=alt.XValue("width" if dashed else 4)),
    ]
