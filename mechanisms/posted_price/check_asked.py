"""Check what a bidder with too many bundles to list took in a `posted-price` outcome."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from auction import Auction, Entry
from auction.base.arrays import Floats
from auction.base.decimals import Amounts
from auction.base.text import bundle_text, quoted
from auction.demand.valuation import Valuation, price_of, reserve_prices
from auction.model.bundles import Bundle
from auction.workers.work import Work
from mechanisms.common.stand_ins import by_name
from mechanisms.posted_price.check_record import amount, both


def check_purchase(
    market: Auction,
    name: str,
    bidder: Valuation,
    entry: Entry | None,
    prices: Mapping[str, float | None] | None,
    learnt: Floats | None,
    left: Mapping[str, int],
    work: Work,
) -> Iterator[str]:
    """The entry is the bidder's demand at the stated `prices`, and at those `learnt` again."""
    if prices is None:
        if entry:
            yield f"{quoted(name)} only informs, but wins {quoted(bundle_text(entry.bundle, 8))}"
        return
    stock = [max(0, left[item]) for item in market.items]
    stated = np.array([max(prices[item] or 0.0, 0.0) for item in market.items])
    listed = Amounts.of(stated)
    best = bidder.demand(listed, stock, work)
    if learnt is not None:
        reserves = np.array([market.rules.reserve_prices.get(item, 0.0) for item in market.items])
        again = np.where(stock, learnt + reserves, stated)
        fair = best if (again == stated).all() else bidder.demand(Amounts.of(again), stock, work)
        if (best and best.bundle) != (fair and fair.bundle):
            owed = _described(market, fair and (fair.bundle, float(fair.value)))
            yield f"{quoted(name)} would take {owed} at the prices that the earlier bids give"

    taken = entry and (market.scope.bundle(entry.bundle), entry.value)
    due = best and (best.bundle, float(best.value))
    price = error = 0.0
    if best:
        # The learnt parts are added in floats. A price that has none is exactly the reserve.
        cost = price_of(best.bundle, listed)
        price, rounded = float(cost), cost != price_of(best.bundle, reserve_prices(market))
        rounded = rounded or learnt is None or any(learnt[item] for item, _ in best.bundle)
        error = rounded * (4 + 2 * len(best.bundle)) * math.ulp(price)
    if taken != due:
        if not (taken is None and best and float(best.value) < price + error):
            wins, choice = _described(market, taken), _described(market, due)
            yield f"{quoted(name)} wins {wins}, but its best choice is {choice}"
    elif entry and abs(entry.payment - price) > error:
        paid, offered = both(entry.payment, price)
        yield f"{quoted(name)} pays {paid}, but was offered {offered}"


def _described(market: Auction, bid: tuple[Bundle, float] | None) -> str:
    if bid is None:
        return "nothing"
    return f"{quoted(bundle_text(by_name(market, bid[0]), 8))} at {amount(bid[1])}"
