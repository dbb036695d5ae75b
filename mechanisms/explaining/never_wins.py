"""Why a bid could never win, whatever the others bid."""

from collections.abc import Mapping

from auction import Bid, Rules
from auction.base.decimals import exact
from auction.base.text import counted, money, quoted


def never_wins(bid: Bid, supplies: Mapping[str, int], rules: Rules) -> str | None:
    """The reason, as the end of a sentence about the bid, or None if it can win.

    >>> never_wins(Bid({"vase": 1}, 4), {"vase": 1}, Rules(reserve_prices={"vase": 5}))
    'it is below the reserve price of 5'
    """
    bundle, buying = bid.bundle, rules.side == "buy"
    if not bundle:
        return "it names no item"
    for item, units in () if buying else bundle.items():  # an offer is trimmed to what fits
        if units > supplies[item]:
            return f"it asks for {units:,} of {quoted(item)}, and the supply is {supplies[item]:,}"
        if units > 1 and rules.multi_unit_bids is False:
            return f"the rules allow only one unit of {quoted(item)} in a bid"
    size, cap = sum(bundle.values()), rules.max_bundle_size
    if not buying and cap is not None and size > cap:
        return f"it holds {counted(size, 'unit')}, and the rules allow {cap:,}"
    if not buying and bid.value == 0:
        return "a bid of 0 wins nothing"
    prices = rules.reserve_prices
    if not prices or (buying and not bundle.keys() <= prices.keys()):
        return None
    if any(each.has_floor or each.advantage for each in rules.constraints):
        return None  # these can let a bid win against the reserve price
    reserve = sum(exact(prices.get(i, 0)) * min(n, supplies[i]) for i, n in bundle.items())
    if buying and exact(bid.value) > reserve:
        return f"the buyer can get the same elsewhere for {money(float(reserve))}"
    if not buying and exact(bid.value) < reserve:
        return f"it is below the reserve price of {money(float(reserve))}"
    return None
