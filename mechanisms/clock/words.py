"""The reasons of `clock` in words."""

from collections.abc import Iterator

from auction.base.text import counted, listed, money
from mechanisms.core.words import core_price
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few


def clock(case: BidderFacts) -> Iterator[str]:
    """What a bidder named in the rounds, what it bid in all, and how its price follows."""
    yield _in_the_rounds(case)
    bids = case.rows("bids")
    if extra := sum(bid["round"] is None for bid in bids):
        best = "bundle" if extra == 1 else f"{extra:,} bundles"
        yield f"It then bid its whole value for the {best} that suited it best at the last prices."
    total = money(case.reasons["winning_bids_total"])
    if case.won is None:
        if bids:
            yield f"The winning bids total {total}, and none of its own is among them."
        yield from first_few(bids, lambda bid: _lost(case, bid))
        return
    for bid in (bid for bid in bids if bid["won"]):
        yield f"Its {_offer(case, bid)} is one of the winning bids, which total {total}."
        yield from _price(case) if bid["amount"] else ["The bundle was left over, and so is free."]


def _in_the_rounds(case: BidderFacts) -> str:
    ran = f"The clock ran for {counted(len(case.reasons['clock_prices']), 'round')}."
    if not (demands := case.rows("demands")):
        cause = "each that it could win was worth 0 to it, or less than its opening price"
        return f"{ran} It named no bundle, since {cause}."
    named = [row for row in demands if row["bundle"]]
    story = f"It opened by naming {case.goods(named[0]['bundle'])}"
    if len(named) > 1:
        how = "and" if len(named) == 2 else f"and after {counted(len(named) - 1, 'change')}"
        story += (
            f", {how} turned to {case.goods(named[-1]['bundle'])} in round {named[-1]['round']}"
        )
    if demands[-1]["bundle"]:
        return f"{ran} {story}. It stayed to the end."
    return (
        f"{ran} {story}. It left in round {demands[-1]['round']}, when every bundle cost too much."
    )


def _offer(case: BidderFacts, bid: Row) -> str:
    what = f"of {money(bid['amount'])} for {case.goods(bid['bundle'])}"
    return f"bid {what} in round {bid['round']}" if bid["round"] else f"supplementary bid {what}"


def _lost(case: BidderFacts, bid: Row) -> str:
    market, winners = case.market, case.outcome.winners
    for item, units in bid["bundle"].items():
        holders = case.holders(item)
        taken = sum(winners[name].bundle[item] for name in holders)
        if units + taken > market.supplies[market.item_index[item]]:
            needs = f"needs {case.item(item)}, which goes to {listed(holders)}"
            return f"Its {_offer(case, bid)} {needs}."
    if len(winners) == market.rules.max_winners:
        return f"Its {_offer(case, bid)} would fit, but the limit on winners is reached."
    return f"Its {_offer(case, bid)} would still fit beside the winners, but was not chosen."


def _price(case: BidderFacts) -> Iterator[str]:
    pricing = case.outcome.options.get("pricing")
    if pricing == "core":
        yield from core_price(case)
    elif pricing == "vcg":
        (bill,) = case.rows("bidders")
        yield f"It owes what the others' bids lose through it: {money(bill['others_lose'])}."
        yield from case.reserve_added()
    else:
        yield "It pays that bid."
