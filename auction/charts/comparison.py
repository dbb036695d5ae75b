"""Who gets what under each mechanism."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import altair as alt

from auction.base.text import estimate, money
from auction.charts.palette import COLOURS, NEUTRAL
from auction.charts.style import (
    Layers,
    Row,
    amount_axis,
    chart_of,
    label_alignment,
    label_expression,
    layered_chart,
    row_axis,
    tooltip,
    vertical_line,
)

_EVERYONE = "#3b8fd4"


class Bar(NamedTuple):
    """The seller's revenue or a tender's cost as `base`, and then what each winner keeps.

    `interval` is that of the whole bar, and `missing` says why it has no figures.
    """

    label: str
    base: float
    kept: Mapping[str, float]
    interval: tuple[float, float] | None = None
    faint: bool = False
    missing: str = ""


def honest(
    bars: Sequence[Bar], bidders: Sequence[str], kind: str, best: float | None, buying: bool
) -> Layers:
    """A bar for each mechanism, and a line at the `best`, which is of this `kind`."""
    layers, reach = _split(bars, bidders if len(bidders) <= len(COLOURS) else (), buying)
    if best is not None:
        align = label_alignment(best / (max(reach, best) or 1))
        layers += vertical_line(best, f"{kind}: {money(best)}", align, dashed=True)
    lead = (
        "The buyer pays the cost and each supplier's profit, if all ask their true costs."
        if buying
        else "The seller gets the revenue and each bidder its utility, if all bid honestly."
    )
    lead += " A whisker is a 95% interval." * any(bar.interval for bar in bars)
    return layered_chart(layers, "Where the money goes" if buying else "Who gets the welfare", lead)


def strategic(bars: Sequence[Bar], buying: bool) -> Layers:
    """A faint bar for honest bids above a solid one for strategic bids."""
    who = "suppliers" if buying else "bidders"
    lead = "Faint is honest, and solid is strategic. Under a truthful mechanism, one bar is both."
    return layered_chart(_split(bars, (), buying)[0], f"Honest and strategic {who}", lead)


def _split(
    bars: Sequence[Bar], bidders: Sequence[str], buying: bool
) -> tuple[list[alt.Chart], float]:
    """The layers, and how far right they reach. With no `bidders` named, all share a colour."""
    first, rest = ("Cost", "Suppliers' profit") if buying else ("The seller", "All bidders")
    labels = [first, *(bidders or [rest])]
    colours = [NEUTRAL, *(COLOURS[: len(bidders)] or [_EVERYONE])]
    pieces = []
    for row, bar in enumerate(bars):
        kept = [bar.kept.get(name, 0.0) for name in bidders] or [sum(bar.kept.values())]
        lane = {"row": row, "opacity": 0.45 if bar.faint else 1}
        pieces += [{**lane, **piece} for piece in _stacked(labels, [bar.base, *kept])]
    y = row_axis([bar.label for bar in bars])
    y["axis"]["labelLimit"] = 260
    title = "Expected total paid" if buying else "Expected welfare"
    x = alt.X("start:Q", title=title, axis=amount_axis(6))
    scale = alt.Scale(domain=list(range(len(labels))), range=colours)
    legend = alt.Legend(
        labelExpr=label_expression(labels), labelLimit=120, symbolOpacity=1, offset=22
    )
    colour = alt.Color("key:N", title=None, scale=scale, legend=legend)
    opacity = alt.Opacity("opacity:Q", scale=None)
    whiskers = [
        {"row": row, "start": ends[0], "end": ends[1]}
        | {"about": f"95% interval: {estimate(ends[0])} to {estimate(ends[1])}"}
        for row, bar in enumerate(bars)
        if (ends := bar.interval)
    ]
    gaps = [{"row": row, "start": 0, "about": b.missing} for row, b in enumerate(bars) if b.missing]
    layers = [chart_of(pieces).mark_bar().encode(x, y, colour, opacity, tooltip(), x2="end:Q")]
    if whiskers:
        whisker = chart_of(whiskers).mark_rule(style="ink", strokeWidth=2)
        layers.append(whisker.encode(x, y, tooltip(), x2="end:Q"))
    if gaps:
        words = chart_of(gaps).mark_text(style="words", align="left", dx=4, fontStyle="italic")
        layers.append(words.encode(x, y, text="about:N"))
    return layers, max((piece["end"] for piece in pieces), default=0.0)


def _stacked(labels: Sequence[str], parts: Sequence[float]) -> Iterator[Row]:
    """Gains go right of zero, and losses left."""
    reached = {True: 0.0, False: 0.0}
    for key, (label, amount) in enumerate(zip(labels, parts, strict=True)):
        if amount:
            start = reached[amount > 0]
            reached[amount > 0] += amount
            words = f"{label}: {estimate(amount)}"
            yield {"key": key, "start": start, "end": start + amount, "about": words}
