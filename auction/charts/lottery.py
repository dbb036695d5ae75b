"""Charts of a lottery: the odds, the timeline, the packing and the spread of the draws."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np

from auction.base.arrays import Floats
from auction.base.text import bundle_text, money, percent
from auction.charts import style
from auction.charts.palette import NEUTRAL
from auction.charts.style import (
    Layers,
    Row,
    chart_of,
    colour_by_row,
    layered_chart,
    row_axis,
    tooltip,
)

BIDS_SHOWN = 16
_BINS = 24
_SAMPLES = 400
_WHOLE = alt.Scale(domain=[0, 1])
_TIMELINE = alt.X(
    "start:Q", title="Timeline of allocations", scale=_WHOLE, axis=style.percent_axis(6)
)
_EQUAL = "Every point is equally likely to be drawn."


def timeline(outcome: Any, colour: Mapping[str, str]) -> Layers:
    """The stretches on which each leading bid wins, and the draw."""
    entries, length = _leading(outcome), outcome.lottery.length
    bars = [
        bar
        for row, entry in enumerate(entries)
        for bar in _held(row, entry, length, colour, outcome.winners.get(entry.bidder) == entry)
    ]
    lead = f"A bid wins if the draw falls on its bar. {_EQUAL}"
    if len(entries) < (count := len(outcome.lottery.bidders)):
        lead += f" Shown: {len(entries)} of {count:,} bids."
    layers = [_bars(bars, entries), *_draw(outcome)]
    return layered_chart(layers, f"The lottery of {outcome.mechanism}", lead)


def odds(outcome: Any, share_of: Any, colour: Mapping[str, str]) -> Layers:
    """Each leading bid's odds within its LP share, which is `share_of(entry)`."""
    entries = _leading(outcome)
    base = chart_of(
        {
            "row": row,
            "share": (share := share_of(entry)),
            "odds": entry.odds,
            "words": f"{share:.3g} → {percent(entry.odds)}",
            "colour": colour[entry.bidder],
            "about": _about(entry),
        }
        for row, entry in enumerate(entries)
    ).encode(y=row_axis(list(map(_label, entries))), tooltip=tooltip())
    x = alt.X("share:Q", title="LP share (faint) and odds (solid)", scale=_WHOLE, stack=None)
    words = base.encode(x="share:Q", text="words:N")
    layers = [
        base.mark_bar(opacity=0.3, cornerRadius=2).encode(
            x.axis(tickCount=5), color=colour_by_row()
        ),
        base.mark_bar(cornerRadius=2).encode(x=alt.X("odds:Q", stack=None), color=colour_by_row()),
        # Even after a full bar, since no one colour of text can be read on every bidder's.
        words.mark_text(style="words", align="left", dx=6),
    ]
    return layered_chart(layers, "Shares become odds")


def packing(steps: Sequence[Any], count: int, length: int, colour: Mapping[str, str]) -> Layers:
    """The timeline once `count` bids are placed, with the places that were closed to the last."""
    entries = [step.entry for step in steps]
    bars = [
        bar
        for row, entry in enumerate(entries[:count])
        for bar in _held(row, entry, length, colour, row == count - 1)
    ]
    layers = [_bars(bars, entries)]
    if blocked := steps[count - 1].blocked:
        closed = chart_of(
            {"row": count - 1, "start": a / length, "end": b / length} for a, b in blocked
        )
        thin = closed.mark_rule(style="ink", strokeWidth=3)
        layers.append(thin.encode(x="start:Q", x2="end:Q", y=row_axis(list(map(_label, entries)))))
    return layered_chart(layers, "Bids are placed one at a time", "A thin line marks no room.")


def welfare_along(outcome: Any, draws: Any) -> Layers:
    """The welfare at evenly spaced points of the timeline, for a lottery of too many bids."""
    starts = np.arange(_SAMPLES + 1) / _SAMPLES
    welfare = draws.welfare[draws.starts.searchsorted(starts, side="right") - 1]
    pairs = zip(starts.tolist(), welfare.tolist(), strict=True)
    area = (
        chart_of({"start": start, "welfare": amount} for start, amount in pairs)
        .mark_area(interpolate="step-after", color=NEUTRAL, opacity=0.6)
        .encode(x=_TIMELINE, y=alt.Y("welfare:Q", title="Welfare", axis=style.amount_axis(3)))
    )
    return layered_chart([area, *_draw(outcome)], "Welfare of each draw", _EQUAL, height=120)


def distribution(title: str, amounts: Floats, chances: Floats, drawn: float, mean: float) -> Layers:
    """The odds of each amount, in bins, with this draw and the average marked."""
    low, high = min(0.0, float(amounts.min())), float(amounts.max()) or 1.0
    width = (high - low) / _BINS or 1.0
    totals = np.bincount(np.rint((amounts - low) / width).astype(int), chances).tolist()
    bins = chart_of(
        {
            "start": at - 0.45 * width,
            "end": at + 0.45 * width,
            "odds": total,
            "about": f"About {money(at)}, with odds of {percent(total)}",
        }
        for at, total in ((low + k * width, total) for k, total in enumerate(totals) if total)
    ).mark_rect(color=NEUTRAL)
    scale = alt.Scale(domain=[low - width, high + width], nice=False)
    layers = [
        bins.encode(
            x=alt.X("start:Q", title=title, scale=scale, axis=style.amount_axis()),
            x2="end:Q",
            y=alt.Y("odds:Q", title="Odds", axis=style.percent_axis(4)),
            y2=alt.Y2Datum(0),
            tooltip=tooltip(),
        ),
        *style.vertical_line(
            drawn, "this draw", style.label_alignment((drawn - low) / width / _BINS), lift=1
        ),
        *style.vertical_line(
            mean, "average", style.label_alignment((mean - low) / width / _BINS), dashed=True
        ),
    ]
    return layered_chart(layers, f"{title} over all draws", height=140)


def _leading(outcome: Any) -> list[Any]:
    """The entries that add most to expected welfare, with half the room kept for this draw's."""
    lottery = outcome.lottery
    order = np.argsort(-lottery.values * lottery.timeline.odds, kind="stable").tolist()
    drawn = set(lottery.timeline.at(lottery.draw).tolist())
    winners = [row for row in order if row in drawn][: BIDS_SHOWN // 2]
    return [lottery.entry(row) for row in sorted([*dict.fromkeys(winners + order)][:BIDS_SHOWN])]


def _label(entry: Any) -> str:
    return f"{entry.bidder}: {bundle_text(entry.bundle, 2)}"


def _about(entry: Any) -> str:
    return (
        f"{entry.bidder} bids {money(entry.value)} for {bundle_text(entry.bundle, 8)}. "
        f"With odds of {percent(entry.odds)} it wins, and pays {money(entry.payment)}."
    )


def _held(
    row: int, entry: Any, length: int, colour: Mapping[str, str], bright: bool
) -> Iterator[Row]:
    look = {"colour": colour[entry.bidder], "opacity": 1 if bright else 0.55}
    for start, end in entry.intervals:
        span = {"start": start / length, "end": end / length}
        yield {"row": row, **span, **look, "about": _about(entry)}


def _bars(bars: Sequence[Row], entries: Sequence[Any]) -> alt.Chart:
    return (
        chart_of(bars)
        .mark_bar(cornerRadius=2)
        .encode(
            x=_TIMELINE,
            x2="end:Q",
            y=row_axis(list(map(_label, entries))),
            color=colour_by_row(),
            opacity=alt.Opacity("opacity:Q", scale=None),
            tooltip=tooltip(),
        )
    )


def _draw(outcome: Any) -> list[alt.Chart]:
    # The middle of its tick, since the start of one can be the very edge of a bar that lost.
    at = (outcome.lottery.draw + 0.5) / outcome.lottery.length
    return style.vertical_line(at, "the draw", style.label_alignment(at))
