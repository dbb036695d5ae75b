"""The picture of who wants what, and where bids collide."""

import numpy as np

from auction import Auction
from auction.base.text import counted, number
from auction.model.item_demand import Demand
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html, joined, tag
from ui.app.palette import NEUTRAL, colours
from ui.app.parts import heading, note

_TITLE = "Who wants what"
_MOST_BIDS, _MOST_ITEMS = 24, 18
_BIDDER_GROUPS, _ITEM_GROUPS = 20, 36
_CONTESTED_SHOWN = 8
_LETTERS_ACROSS = 48


def wants(market: Auction) -> Html:
    """Every bid against the items, or the bids in groups where they are many."""
    if len(market.bundle_items) == 0:
        return joined(heading(_TITLE), note("Add an item and a bid for it, and they show here."))
    wanted = market._demand
    if len(market.values) <= _MOST_BIDS and len(market.items) <= _MOST_ITEMS:
        lead = "Bids collide on the shaded items, where bidders want more than the supply."
        return joined(heading(_TITLE, f"Each line is a bid. {lead}"), _every_bid(market, wanted))
    contested = f"{int((wanted.totals > market.supplies).sum()):,} of {len(market.items):,}"
    return joined(
        heading(_TITLE, f"Bidders want more than the supply of {contested} items."),
        _in_groups(market, wanted),
        _most_contested(market, wanted),
    )


def _every_bid(market: Auction, wanted: Demand) -> Html:
    """A table with a column for each item, in which a line joins the dots of each bid."""
    colour, totals, supplies = colours(market), wanted.totals.tolist(), market.supplies.tolist()
    shades = ["contested" if t > s else "" for t, s in zip(totals, supplies, strict=True)]
    heads = [
        tag("div", "item", tag("span", "", item), title=f"{item}: {total:,} wanted, of {supply:,}")
        for item, total, supply in zip(market.items, totals, supplies, strict=True)
    ]
    cells = [tag("div", "label quiet", "Bidder: bid"), *heads]
    for position, owner in enumerate(market.owners.tolist()):
        bidder, (bundle, value) = market.bidders[owner], market.bid(position)
        asked = [place for place, item in enumerate(market.items) if item in bundle]
        label = tag("span", "", bidder), f": {number(value)}"
        cells.append(tag("div", "label", *label, title=bidder))
        for place, item in enumerate(market.items):
            marks = [tag("i", "want")] * (item in bundle)
            if asked and asked[0] <= place < asked[-1]:
                marks.append(tag("i", "link"))
            if bundle.get(item, 1) > 1:
                marks.append(tag("small", "", f"×{bundle[item]:,}"))
            cells.append(tag("div", shades[place], *marks, style=f"--bidder:{colour[bidder]}"))
    crowded = len(heads) * max(map(len, market.items)) > _LETTERS_ACROSS
    css = "wants crowded" if crowded else "wants"
    return tag("figure", css, *cells, style=f"--items:{len(heads)}")


def _in_groups(market: Auction, wanted: Demand) -> Html:
    rows, columns = (
        _cuts(len(market.bidders), _BIDDER_GROUPS),
        _cuts(len(market.items), _ITEM_GROUPS),
    )
    counts = np.histogram2d(wanted.bidders, wanted.items, (rows, columns), weights=wanted.units)[0]
    shades = np.where(counts > 0, 0.1 + 0.9 * counts / counts.max(), 0)[::-1]
    heights, widths = (" ".join(f"{n}fr" for n in np.diff(cuts)) for cuts in (rows, columns))
    cells = tag(
        "div",
        "cells",
        *(tag("i", style=f"opacity:{shade:.2f}") for shade in shades.flat),
        style=f"grid-template:{' '.join(reversed(heights.split()))}/{widths}",
    )
    x = Axis("Items, in their order", 0, columns[-1], steps=min(5, columns[-1]))
    y = Axis("Bidders, in their order", 0, rows[-1], steps=min(5, rows[-1]))
    most = counted(int(counts.max()), "unit")
    return joined(plot.plane(x, y, 240, cells), note(f"The strongest blue is {most} wanted."))


def _cuts(count: int, groups: int) -> list[int]:
    return [*range(0, count, -(-count // groups)), count]


def _most_contested(market: Auction, wanted: Demand) -> Html:
    ratios = wanted.totals / market.supplies
    leading = np.argsort(-ratios, kind="stable")[:_CONTESTED_SHOWN].tolist()
    x = Axis.covering("Most contested items: units wanted for each on sale", [ratios.max()])
    rows = (
        (market.items[item], [plot.bar(x, 0, ratios[item], NEUTRAL, number(ratios[item]))])
        for item in leading
    )
    return plot.by_row(x, rows)
