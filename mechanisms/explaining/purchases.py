"""Words for an auction that buys."""

from collections.abc import Iterator

from auction.base.text import bundle_words, counted, listed, money
from mechanisms.explaining.bidder_facts import BidderFacts, first_few


def purchased(case: BidderFacts) -> Iterator[str]:
    """The cheapest award, and the supplier's place in it or outside it."""
    cost, limit = money(case.reasons["optimum"]), case.within_limit
    if elsewhere := case.reasons.get("bought_elsewhere"):
        cost += f", counting {bundle_words(elsewhere)} bought elsewhere at the reserve price"
    if case.won:
        yield f"It is part of the cheapest award{limit}, which costs {cost}."
        supplies = dict(zip(case.market.items, case.market.supplies.tolist(), strict=True))
        winners = case.outcome.winners.values()
        if spare := [
            item
            for item in case.won.bundle
            if sum(won.bundle.get(item, 0) for won in winners) > supplies[item]
        ]:
            yield (
                f"The winning offers hold more of {listed(spare)} than is needed. A supplier may "
                "deliver less for the same pay."
            )
    else:
        yield f"The cheapest award{limit} costs {cost}. None that includes it costs less."
        yield from first_few(case.open_bids, lambda place: _undercut(case, place), "offer")


def _undercut(case: BidderFacts, place: int) -> str:
    bundle = case.bids[place].bundle
    others = [name for name, won in case.outcome.winners.items() if won.bundle.keys() & bundle]
    sources = [f"from {listed(others)}"] * bool(others)
    if case.reasons.get("bought_elsewhere", {}).keys() & bundle:
        sources.append("elsewhere")
    that = "that is" if len(bundle) == 1 else f"those {counted(len(bundle), 'item')} are"
    return f"Its {case.offer(place)} is not taken: {that} bought {' and '.join(sources)}."
