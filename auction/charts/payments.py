"""How each winning bid splits between the seller and the bidder."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from auction.base.text import bundle_words, money
from auction.charts.style import (
    Layers,
    amount_axis,
    chart_of,
    colour_by_row,
    layered_chart,
    row_axis,
    tooltip,
)

WINNERS_SHOWN = 30


def payments(winners: Sequence[Any], colour: Mapping[str, str], buying: bool = False) -> Layers:
    """A bar for each of the leading winning entries: its bid, and its payment."""
    shown = sorted(winners, key=lambda won: -won.value)[:WINNERS_SHOWN]
    words = "{} supplies {} at a cost of {}, and is paid {}"
    words = words if buying else "{} wins {} with a bid of {}, and pays {}"
    base = chart_of(
        {
            "row": row,
            "colour": colour[won.bidder],
            "solid": won.value if buying else won.payment,
            "faint": won.payment if buying else won.value,
            "about": words.format(
                won.bidder, bundle_words(won.bundle), money(won.value), money(won.payment)
            ),
        }
        for row, won in enumerate(shown)
    ).encode(y=row_axis([won.bidder for won in shown]), tooltip=tooltip())
    axis = "Cost (solid) and pay (faint)" if buying else "Payment (solid) and bid (faint)"
    x = alt.X("faint:Q", title=axis, axis=amount_axis(4), stack=None)
    layers = [
        base.mark_bar(opacity=0.3, cornerRadius=2).encode(x=x, color=colour_by_row()),
        base.mark_bar(cornerRadius=2).encode(x=alt.X("solid:Q", stack=None), color=colour_by_row()),
        base.mark_tick(style="ink", thickness=2)
        .encode(x="faint:Q")
        .transform_filter("datum.solid > datum.faint"),
    ]
    lead = "The faint part is what a winner keeps." if winners else "No one wins."
    if len(shown) < len(winners):
        lead += f" These are the {len(shown)} largest of {len(winners):,}."
    return layered_chart(layers, "Costs and pay" if buying else "Winning bids and payments", lead)
