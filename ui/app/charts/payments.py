"""The chart of how each winning bid splits between seller and bidder."""

from collections.abc import Sequence

from auction import Auction, Entry
from auction.base.text import number
from ui.app.charts import plot
from ui.app.charts.plot import Axis
from ui.app.markup import Html
from ui.app.palette import INK, colours


def payments(market: Auction, winners: Sequence[Entry]) -> Html:
    """A bar for each winner: its bid, and within it the payment."""
    amounts = [amount for won in winners for amount in (won.value, won.payment)]
    x = Axis.covering("Bid (faint) and payment (solid)", amounts)._replace(steps=4)
    colour, rows = colours(market), []
    for won in winners:
        about = f"{won.bidder} bids {number(won.value)}, and pays {number(won.payment)}"
        marks = [plot.bar(x, 0, won.value, colour[won.bidder], about, "faint")]
        if won.payment:
            marks.append(plot.bar(x, 0, won.payment, colour[won.bidder], about))
        if won.payment > won.value:
            marks.append(plot.notch(x, won.value, INK, f"The bid of {number(won.value)}"))
        rows.append((won.bidder, marks))
    return plot.by_row(x, rows)
