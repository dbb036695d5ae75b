"""Words for the posted-price mechanism."""

from collections.abc import Iterator

from auction.base.text import listed, money, number
from auction.model.schedules import Language
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few


def posted_price(case: BidderFacts) -> Iterator[str]:
    """The bidder's turn, and the prices that it met."""
    (visit,), rows = case.rows("bidders"), case.rows("bids")
    turn = f"The seed made it number {visit['turn'] + 1:,} of {len(case.market.bidders):,} in line"
    if visit["informs_only"]:
        yield f"{turn}. The first few cannot buy: their bids only set the first prices."
        return
    yield f"{turn}. Its prices come from earlier bids and the supply left, never from its own."
    language = case.market.schedules.languages[case.market.position(case.bidder)]
    combines = "demand_queries" in case.reasons and language != Language.XOR
    if case.won is None and combines:
        yield "None of the bundles that its bids make was both in stock and worth its price."
        return
    if case.won is None:
        rows.sort(key=lambda row: not row["available"])
        yield from first_few(rows, lambda row: _declined(case, row))
        return
    posted = case.reasons["rounds"].columns["prices"][visit["round"]]
    items = case.reasons["items"]
    prices = [
        f"{case.goods({item: units})} at {_each(posted[items.index(item)], units)}"
        for item, units in case.won.bundle.items()
    ]
    yield f"It found {listed(prices)}, so the bundle costs {money(case.won.payment)}."
    if combines:
        yield "No other combination of its bids that was still in stock would have left it more."
    elif len(rows) > 1:
        yield "None of its other bids that were still in stock would have left it more."


def _declined(case: BidderFacts, row: Row) -> str:
    offer = case.offer(row["bid"])
    if not row["available"]:
        return f"Its {offer} came too late: part of the bundle was sold out."
    if case.bids[row["bid"]].value == 0:
        return f"Its {offer} is worth nothing to it."
    return f"Its {offer} is below the posted price of {money(row['offered_price'])}."


def _each(price: float, units: int) -> str:
    """A price that is multiplied keeps its digits, or the total would not follow from it."""
    return f"{number(price)} each" if units > 1 else money(price)
