"""Charts of packing algorithms: results against their bounds, and odds against their promises."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt

from auction.base.text import number
from auction.charts.palette import COLOURS, NEUTRAL
from auction.charts.style import (
    Layers,
    amount_axis,
    chart_of,
    colour_by_legend,
    layered_chart,
    row_axis,
    tooltip,
)


def weights(results: Sequence[Any]) -> Layers:
    """A bar for each algorithm's weight, with marks at its promise and at its LP bound."""
    rows = {each.algorithm: (each.achieved, each.bound, each.lp) for each in results}
    return _chart("Weight", ("Weight", "Promised", "LP bound"), rows)


def odds(result: Any, edges: Sequence[int]) -> Layers:
    """A bar for how often each edge was drawn, with marks at its promised and exact odds."""
    columns = {"Observed": result.frequencies, "Promised": result.promised, "Exact": result.odds}
    known = {kind: values for kind, values in columns.items() if values is not None}
    rows = {
        f"{edge}: {result.instance.label(edge)}": [float(values[edge]) for values in known.values()]
        for edge in edges
    }
    title = "Odds of being chosen" if result.instance.multiplicities.max() == 1 else "Mean copies"
    return _chart(title, list(known), rows)


def _chart(title: str, kinds: Sequence[str], rows: Mapping[str, Sequence[float | None]]) -> Layers:
    """The first kind is a bar, the second a thick mark, and any third a thin one."""
    layers = []
    key = colour_by_legend(
        "kind", dict(zip(kinds, (COLOURS[4], COLOURS[5], NEUTRAL), strict=False))
    )
    for place, kind in enumerate(kinds):
        marks = chart_of(
            {"row": row, "kind": kind, "x": float(amount), "about": f"{kind}: {number(amount)}"}
            for row, amount in enumerate(found[place] for found in rows.values())
            if amount is not None
        ).encode(
            x=alt.X("x:Q", title=title, axis=amount_axis()),
            y=row_axis(list(rows)),
            color=key,
            tooltip=tooltip(),
        )
        tick = marks.mark_tick(thickness=5 if place == 1 else 2, size=22, opacity=1)
        layers.append(tick if place else marks.mark_bar(cornerRadius=2))
    return layered_chart(layers, title)
