"""Words for an auction that buys."""

from collections.abc import Iterator

from auction.base.text import counted, listed, money
from mechanisms.explaining.bidder_facts import BidderFacts, first_few


def purchased(case: BidderFacts) -> Iterator[str]:
    """The cheapest award, and the supplier's place in it or outside it."""
    cost = money(case.reasons["optimum"])
    award = f"{'best' if case.adjusted else 'cheapest'} award{case.within_limit}"
    award += " that was found" * (not case.proven)
    if elsewhere := case.reasons.get("bought_elsewhere"):
        cost += f", counting {case.goods(elsewhere)} bought elsewhere at the reserve price"
    if case.won:
        yield f"It is part of the {award}, which costs {cost}."
        return
    none = " None that includes it costs less." * (case.proven and not case.adjusted)
    yield f"The {award} costs {cost}.{'' if case.tie_lost else none}"
    yield from [case.tie_lost] if case.tie_lost else ()
    yield from first_few(case.open_bids, lambda place: _undercut(case, place), "offer")


def _undercut(case: BidderFacts, place: int) -> str:
    bundle = case.bids[place].bundle
    others = [name for name, won in case.outcome.winners.items() if won.bundle.keys() & bundle]
    sources = [f"from {listed(others)}"] * bool(others)
    if case.reasons.get("bought_elsewhere", {}).keys() & bundle:
        sources.append("elsewhere")
    that = "that is" if len(bundle) == 1 else f"those {counted(len(bundle), 'item')} are"
    return f"Its {case.offer(place)} is not taken: {that} bought {' and '.join(sources)}."
