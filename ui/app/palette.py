"""One colour for each bidder, on every page."""

from auction import Auction
from auction.charts import palette
from ui.app.markup import Html, tag


def colours(market: Auction) -> dict[str, str]:
    """Each bidder's colour, as in the charts."""
    return palette.colours(market.bidders)


def chip(name: str, colour: str) -> Html:
    """A bidder's name beside a dot of its colour."""
    return tag("span", "bidder", tag("i", style=f"background:{colour}"), name)
