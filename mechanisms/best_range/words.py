"""The reasons of `best-range` in words."""

from collections.abc import Iterator

from auction.base.text import listed, money, percent
from mechanisms.explaining.bidder_facts import BidderFacts, first_few
from mechanisms.explaining.lotteries import other_draws, price_words


def best_range(case: BidderFacts) -> Iterator[str]:
    """The range that won, and what the others lose against the best range without the bidder."""
    name = case.reasons["range"]
    chosen = f"Expected welfare is highest in the range '{name}', where {_range_words(name)}."
    if not case.entries:
        yield f"{chosen} It has no odds there."
        yield from first_few(case.open_bids, lambda place: _left_out(case, place, name))
        return
    if case.won:
        yield f"{chosen} This bid has odds of {percent(case.won.odds)} there."
        (bill,) = case.rows("bidders")
        loss = (
            f"Without it the best range would be '{bill['range_without']}', and the others would "
            f"expect {money(bill['others_lose'])} more."
        )
        yield from price_words(case, case.won, bill["expected_value"], loss, "on average")
    yield from other_draws(case)


def _left_out(case: BidderFacts, place: int, name: str) -> str:
    offer, units = case.offer(place), case.bids[place].bundle.values()
    if name == "single":
        above = ", counting value above the reserve" if case.market.rules.reserve_prices else ""
        return f"Its {offer} does not beat the bid of {listed(case.outcome.winners)}{above}."
    if name != "sized" and max(units) > 1:
        return f"Its {offer} asks for several units of an item, which that range leaves out."
    if name != "sized" and len(units) > int(name.removeprefix("cap ")):
        return f"Its {offer} is too large for that range."
    return f"Its {offer} gets no share in that range's LP: other bids do at least as well."


def _range_words(name: str) -> str:
    if name == "single":
        return "the one highest bid wins for sure"
    if name == "sized":
        return "a bid's odds are its LP share divided by one more than its size"
    cap = name.removeprefix("cap ")
    return f"only bundles up to size {cap} count, with odds of their LP share divided by {cap}"
