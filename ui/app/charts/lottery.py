"""Charts of a lottery: the odds, the timeline, the packing and the spread of the draws."""

from collections.abc import Sequence

import numpy as np

from auction import Auction, Entry, Outcome
from auction.base.arrays import Floats
from auction.base.text import bundle_text, number, percent
from mechanisms.studies.lottery_steps import PackingStep, Spread
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html
from ui.app.palette import INK, NEUTRAL, colours

BIDS_SHOWN = 16
_BINS = 24
_SAMPLES = 400

_TIMELINE = Axis(
    "Timeline of allocations: every point is equally likely to be drawn", 0, 1, percent, 10
)
# It runs past 1 to leave room for the words beside a full bar.
_SHARES = Axis("LP share (faint) and odds of winning (solid)", 0, 1.099, steps=10)


def timeline(market: Auction, outcome: Outcome) -> Html:
    """The stretches on which each leading bid wins, and the draw."""
    colour, length, rows = colours(market), outcome.lottery.length, []
    for entry in _leading(outcome):
        drawn = outcome.winners.get(entry.bidder) == entry
        rows.append((_label(entry), _held(entry, length, colour[entry.bidder], drawn)))
    return plot.by_row(_TIMELINE, rows, _draw(outcome))


def odds(market: Auction, outcome: Outcome, shares: dict[tuple[str, int], float]) -> Html:
    """Each leading bid's odds within its LP share. `shares` is by bidder and place of the bid."""
    colour, rows = colours(market), []
    for entry in _leading(outcome):
        share = max(
            shares.get((entry.bidder, place), 0.0)
            for place, bid in enumerate(market.bids(entry.bidder))
            if bid == (entry.bundle, entry.value)
        )
        marks = [
            plot.bar(_SHARES, 0, share, colour[entry.bidder], _about(entry), "faint"),
            plot.bar(_SHARES, 0, entry.odds, colour[entry.bidder], _about(entry)),
            plot.remark(_SHARES, share, f"{share:.3g} → {percent(entry.odds)}"),
        ]
        rows.append((_label(entry), marks))
    return plot.by_row(_SHARES, rows)


def packing(market: Auction, steps: Sequence[PackingStep], count: int, length: int) -> Html:
    """The timeline once `count` bids are placed, with the places that were closed to the last."""
    colour, rows = colours(market), []
    for turn, (entry, blocked) in enumerate(steps, 1):
        marks = _held(entry, length, colour[entry.bidder], turn == count) if turn <= count else []
        for start, end in blocked if turn == count else ():
            marks.append(plot.bar(_TIMELINE, start / length, end / length, INK, "No room", "thin"))
        rows.append((_label(entry), marks))
    return plot.by_row(_TIMELINE, rows)


def welfare_along(outcome: Outcome, draws: Spread) -> Html:
    """The welfare at evenly spaced points of the timeline, for a lottery of too many bids."""
    starts = np.arange(_SAMPLES) / _SAMPLES
    welfare = draws.welfare[draws.starts.searchsorted(starts, side="right") - 1].tolist()
    corners = [(0.0, welfare[0])]
    for start, before, after in zip(starts[1:].tolist(), welfare, welfare[1:], strict=False):
        if after != before:
            corners += [(start, before), (start, after)]
    y = Axis.covering("Welfare", welfare)._replace(steps=3)
    shape = plot.area(_TIMELINE, y, [*corners, (1.0, welfare[-1])], NEUTRAL)
    return plot.plane(_TIMELINE, y, 120, shape, _draw(outcome))


def distribution(title: str, amounts: Floats, chances: Floats, drawn: float, mean: float) -> Html:
    """The odds of each amount, in bins, with this draw and the average marked."""
    low, high = min(0.0, float(amounts.min())), float(amounts.max()) or 1.0
    width = (high - low) / _BINS or 1.0
    totals = np.bincount(np.rint((amounts - low) / width).astype(int), chances).tolist()
    x = Axis(title, low - width, high + width)
    y = Axis.covering("Odds", totals)._replace(words=percent, steps=4)
    bins = [
        plot.column(x, y, at - 0.45 * width, at + 0.45 * width, total, _chance(at, total))
        for at, total in ((low + k * width, total) for k, total in enumerate(totals) if total)
    ]
    marks = plot.rule(x, drawn, "this draw", "raised"), plot.rule(x, mean, "average", "dashed")
    return plot.plane(x, y, 140, *bins, *marks)


def _chance(amount: float, odds: float) -> str:
    return f"About {number(amount)}, with odds of {percent(odds)}"


def _leading(outcome: Outcome) -> list[Entry]:
    """The entries that add most to expected welfare, with half the room kept for this draw's."""
    lottery = outcome.lottery
    order = np.argsort(-lottery.values * lottery.timeline.odds, kind="stable").tolist()
    drawn = set(lottery.timeline.at(lottery.draw).tolist())
    winners = [row for row in order if row in drawn][: BIDS_SHOWN // 2]
    return [lottery.entry(row) for row in sorted([*dict.fromkeys(winners + order)][:BIDS_SHOWN])]


def _label(entry: Entry) -> str:
    return f"{entry.bidder}: {bundle_text(entry.bundle, 2)}"


def _about(entry: Entry) -> str:
    return (
        f"{entry.bidder} bids {number(entry.value)} for {bundle_text(entry.bundle, 8)}. "
        f"With odds of {percent(entry.odds)} it wins, and pays {number(entry.payment)}."
    )


def _held(entry: Entry, length: int, colour: str, bright: bool) -> list[Html]:
    about, css = _about(entry), "" if bright else "dim"
    return [
        plot.bar(_TIMELINE, start / length, end / length, colour, about, css)
        for start, end in entry.intervals
    ]


def _draw(outcome: Outcome) -> Html:
    # The middle of its tick, since the start of one can be the very edge of a bar that lost.
    return plot.rule(_TIMELINE, (outcome.lottery.draw + 0.5) / outcome.lottery.length, "the draw")
