"""The reasons of `large-supply` in words."""

from collections.abc import Iterator

from auction import Outcome
from auction.base.text import counted, percent
from mechanisms.explaining.bidder_facts import BidderFacts
from mechanisms.explaining.lotteries import from_the_lp


def large_supply(case: BidderFacts) -> Iterator[str]:
    """From LP share to odds, and from what the others lose to the price."""
    yield from from_the_lp(case)
    if held_back := case.reasons["held_back"]:
        yield (
            f"The LP holds back {counted(held_back, 'unit')} of each item, so that every draw fits "
            "the supplies. Some of those may stay unsold."
        )


def why_held_back(outcome: Outcome) -> list[str]:
    """A heading, why units are held back, what that costs, and why it deters lies."""
    if not (held_back := outcome.reasons["held_back"]):
        return ["Why hold nothing back?", "Each bundle is one unit, so any shares can be odds."]
    units, announced = counted(held_back, "unit"), outcome.rules and outcome.rules.max_bundle_size
    size = "A bundle here holds up to" if announced else "With no cap announced, the largest has"
    return [
        f"Why hold back {units}?",
        "Shares fit the supplies only on average. Bids win whole, so one draw may need more of an "
        "item than its shares add up to.",
        f"{size} {counted(held_back + 1, 'unit')}. It is proven that no draw then needs more than "
        f"{units} extra of any item, so the shares leave that many unsold. This keeps at least "
        f"{percent(1 / (outcome.guarantee.ratio or 1))} of the best welfare.",
        "These bids might fit with less, but the number must be fixed before bidding. Everyone "
        "then gets exactly what VCG would give it if the other units could be split, and so "
        "honest bids stay best.",
    ]
