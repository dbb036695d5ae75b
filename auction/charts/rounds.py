"""A clock auction's prices and excess demand, round by round."""

from typing import Any

import altair as alt
import numpy as np

from auction.base.text import counted, money
from auction.charts.palette import COLOURS
from auction.charts.style import (
    WIDTH,
    Layers,
    Stack,
    amount_axis,
    chart_of,
    label_expression,
    layered_chart,
    row_axis,
    stacked_chart,
    tooltip,
)

LINES_SHOWN = len(COLOURS)
LANES_SHOWN = 30
_ROUNDS_SHOWN = 300
_OVER, _EXACT, _UNDER = "#d55e00", "#009e73", "#8b93a1"


def rounds(outcome: Any) -> Stack:
    """The prices above the excess demand."""
    parts = []
    for chart in (prices(outcome), excess_demand(outcome)):
        sized = {"width": WIDTH - 100, "height": chart.height, "title": chart.title}
        parts.append(alt.LayerChart(data=chart.data, layer=chart.layer, **sized))
    ran = counted(len(outcome.reasons["clock_prices"]), "round")
    return stacked_chart(parts, f"The clock ran for {ran}").resolve_scale(color="independent")


def prices(outcome: Any) -> Layers:
    """A line for each item, or for those that end dearest."""
    items, paid = outcome.reasons["items"], _table(outcome, "clock_prices")
    shown = _leading(paid[-1], LINES_SHOWN)
    base = chart_of(
        {
            "round": number + 1,
            "price": float(paid[number, item]),
            "line": line,
            "about": f"Round {number + 1}: {items[item]} costs {money(paid[number, item])}",
        }
        for line, item in enumerate(shown)
        for number in _sampled(len(paid))
    )
    names = label_expression([items[item] for item in shown])
    scale = alt.Scale(domain=list(range(len(shown))), range=list(COLOURS))
    base = base.encode(
        x=_round_axis("round", len(paid)),
        y=alt.Y("price:Q", title="Price of one unit", axis=amount_axis()),
        color=alt.Color("line:N", scale=scale, title=None).legend(labelExpr=names),
    )
    dots = base.mark_circle(size=36, opacity=float(len(paid) <= 30)).encode(tooltip=tooltip())
    lead = "A price rises after each round in which its item is over-demanded."
    if len(shown) < len(items):
        lead += f" These are the {len(shown)} dearest of {len(items):,}."
    # Prices often rise together, so a line is narrower than those that it may cover.
    widths = alt.Scale(
        domain=[0, max(len(shown) - 1, 1)], range=[min(1.5 * len(shown) + 0.5, 7), 1.5]
    )
    lines = base.mark_line().encode(
        strokeWidth=alt.StrokeWidth("line:Q", scale=widths, legend=None)
    )
    return layered_chart([lines, dots], "Prices by round", lead, height=220)


def excess_demand(outcome: Any) -> Layers:
    """A lane for each item, or for the most contested, shaded by its demand less its supply."""
    items, excess = outcome.reasons["items"], _table(outcome, "excess_demand")
    shown, spells = _leading((excess > 0).sum(axis=0), LANES_SHOWN), []
    for row, item in enumerate(shown):
        starts = np.flatnonzero(np.diff(excess[:, item], prepend=np.inf)).tolist()
        for start, end in zip(starts, [*starts[1:], len(excess)], strict=True):
            more = int(excess[start, item])
            when = f"Round {end}" if end == start + 1 else f"Rounds {start + 1} to {end}"
            state = "Above supply" if more > 0 else "Below supply" if more else "Equal to supply"
            by = f" by {abs(more):,}" * bool(more)
            label = f"{more:+,}" if more else "0"
            fits = (end - start) / len(excess) >= 0.018 * len(label)
            spells.append(
                {
                    "row": row,
                    "from": start + 0.5,
                    "to": end + 0.5,
                    "middle": (start + end + 1) / 2,
                    "state": state,
                    "shade": 0.25 + 0.5 * max(more, 0) / max(excess.max(), 1),
                    "label": label * fits,
                    "about": f"{when}: demand for {items[item]} is {state.lower()}{by}",
                }
            )
    base = chart_of(spells).encode(y=row_axis([items[item] for item in shown]), tooltip=tooltip())
    states = {"Above supply": _OVER, "Equal to supply": _EXACT, "Below supply": _UNDER}
    scale = alt.Scale(domain=list(states), range=list(states.values()))
    bars = base.mark_bar().encode(
        x=_round_axis("from", len(excess)),
        x2="to:Q",
        color=alt.Color("state:N", scale=scale, title=None),
        opacity=alt.Opacity("shade:Q", scale=None),
    )
    labels = base.mark_text(style="words").encode(x="middle:Q", text="label:N")
    lead = "Units demanded less the supply. The clock stops when none is above it."
    if len(shown) < len(items):
        lead += f" These are the {len(shown)} most contested of {len(items):,}."
    return layered_chart([bars, labels], "Excess demand by round", lead)


def _table(outcome: Any, name: str) -> Any:
    rows = outcome.reasons[name]
    return np.array([list(row) for row in rows], dtype=float).reshape(len(rows), -1)


def _leading(scores: Any, count: int) -> list[int]:
    """The places of the highest scores, in their own order."""
    return sorted(np.argsort(-scores, kind="stable")[:count].tolist())


def _sampled(count: int) -> list[int]:
    return np.linspace(0, count - 1, min(count, _ROUNDS_SHOWN)).round().astype(int).tolist()


def _round_axis(field: str, count: int) -> alt.X:
    scale = alt.Scale(domain=[0.5, count + 0.5], nice=False, zero=False)
    axis = alt.Axis(format="d", tickMinStep=1, tickCount=min(count, 10), grid=False)
    return alt.X(f"{field}:Q", title="Round", scale=scale, axis=axis)
