"""Who wants what, and where bids collide."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from auction.base.text import bundle_text, counted, money
from auction.charts import style
from auction.charts.palette import COLOURS, NEUTRAL, colours
from auction.charts.style import Layers, chart_of, colour_by_row, layered_chart, row_axis, tooltip

_MOST_BIDS, _MOST_ITEMS = 30, 18
_BIDDER_GROUPS, _ITEM_GROUPS = 20, 36
_CONTESTED_SHOWN = 8
_LETTERS_ACROSS = 32


def is_small(market: Any, wanted: Any) -> bool:
    """Whether every bid can have a line of its own."""
    return len(wanted.bids.values) <= _MOST_BIDS and len(market.items) <= _MOST_ITEMS


def wants(market: Any, wanted: Any) -> Layers:
    """Every bid against the items, or the bids in groups where they are many."""
    buying = market.rules.side == "buy"
    title = "Who offers what" if buying else "Who wants what"
    more = "suppliers offer more than is needed" if buying else "bidders want more than the supply"
    if is_small(market, wanted):
        lead = f"Each line is {'an offer' if buying else 'a bid'}. On the shaded items, {more}."
        if wanted.bids is not market.schedules.lines:
            lead += " A tier stands at its largest, without its bidder's own charge or discount."
        return layered_chart(_every_bid(market, wanted), title, lead)
    contested = f"{int((wanted.totals > market.supplies).sum()):,} of {len(market.items):,}"
    return layered_chart(
        [_in_groups(market, wanted)], title, f"For {contested} items, {more}.", height=240
    )


def most_contested(market: Any, wanted: Any) -> Layers:
    """The items with the most units bid for each one on sale, or offered for each one needed."""
    ratios = wanted.totals / market.supplies
    leading = np.argsort(-ratios, kind="stable")[:_CONTESTED_SHOWN].tolist()
    buying = market.rules.side == "buy"
    axis = "Units offered for each needed" if buying else "Units wanted for each on sale"
    bars = chart_of(
        {"row": row, "x": float(ratios[item])} for row, item in enumerate(leading)
    ).encode(
        x=alt.X("x:Q", title=axis, axis=style.amount_axis()),
        y=row_axis([market.items[item] for item in leading]),
    )
    return layered_chart([bars.mark_bar(color=NEUTRAL, cornerRadius=2)], "Most contested items")


def _every_bid(market: Any, wanted: Any) -> list[alt.Chart]:
    """A column for each item, and a line that joins the dots of each bid."""
    bids, colour, labels, dots = wanted.bids, colours(market.bidders), [], []
    owners = np.repeat(np.arange(len(market.bidders)), np.diff(bids.bid_starts)).tolist()
    for row, (owner, value) in enumerate(zip(owners, bids.values.tolist(), strict=True)):
        span, name = slice(*bids.bundle_starts[row : row + 2]), market.bidders[owner]
        bundle = dict(
            zip(bids.bundle_items[span].tolist(), bids.bundle_units[span].tolist(), strict=True)
        )
        labels.append(f"{name if len(name) <= 16 else name[:15] + '…'}: {money(value)}")
        words = bundle_text({market.items[item]: units for item, units in bundle.items()}, 8)
        shared = {
            "row": row,
            "colour": colour[name],
            "about": f"{name}: {money(value)} for {words}",
        }
        dots += [
            {"item": item, "units": f"×{units:,}" * (units > 1), **shared}
            for item, units in bundle.items()
        ]
    x = _columns(market.items)
    marks = chart_of(dots).encode(x=x, y=row_axis(labels, grid=True))
    contested = np.flatnonzero(wanted.totals > market.supplies).tolist()
    shades = chart_of({"item": item} for item in contested).mark_rect(
        color=COLOURS[1], opacity=0.13
    )
    return [
        *[shades.encode(x=x)] * bool(contested),
        marks.mark_line(strokeWidth=3, opacity=0.55).encode(color=colour_by_row(), detail="row:N"),
        marks.mark_circle(size=150, opacity=1).encode(color=colour_by_row(), tooltip=tooltip()),
        marks.mark_text(style="words", align="left", dx=7, dy=-8).encode(text="units:N"),
    ]


def _columns(items: Sequence[str]) -> alt.X:
    crowded = len(items) * max(map(len, items), default=0) > _LETTERS_ACROSS
    axis = alt.Axis(
        orient="top",
        labelExpr=style.label_expression(items),
        labelAngle=-40 * crowded,
        labelLimit=110,
    )
    scale = alt.Scale(domain=list(range(len(items))), type="band", paddingInner=0.06)
    return alt.X("item:O", title=None, axis=axis, scale=scale)


def _in_groups(market: Any, wanted: Any) -> alt.Chart:
    rows = _cuts(len(market.bidders), _BIDDER_GROUPS)
    columns = _cuts(len(market.items), _ITEM_GROUPS)
    counts = np.histogram2d(wanted.bidders, wanted.items, (rows, columns), weights=wanted.units)[0]
    cells = chart_of(
        {
            "x": columns[j],
            "x2": columns[j + 1],
            "y": rows[i],
            "y2": rows[i + 1],
            "shade": float(0.1 + 0.9 * counts[i, j] / counts.max()),
            "about": counted(int(counts[i, j]), "unit"),
        }
        for i, j in np.argwhere(counts > 0).tolist()
    )
    who = "Suppliers" if market.rules.side == "buy" else "Bidders"
    axis = alt.Axis(tickCount=5, tickMinStep=1, grid=False)
    return cells.mark_rect(color=COLOURS[0]).encode(
        x=alt.X("x:Q", title="Items, in order", axis=axis).scale(domain=[0, columns[-1]]),
        y=alt.Y("y:Q", title=f"{who}, in order", axis=axis).scale(domain=[0, rows[-1]]),
        x2="x2:Q",
        y2="y2:Q",
        opacity=alt.Opacity("shade:Q", scale=None),
        tooltip=tooltip(),
    )


def _cuts(count: int, groups: int) -> list[int]:
    return [*range(0, count, -(-count // groups) or 1), max(count, 1)] if count else [0, 1]
