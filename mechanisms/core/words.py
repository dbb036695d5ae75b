"""The reasons of `core` in words."""

from collections.abc import Iterator

from auction.base.text import listed, number
from mechanisms.explaining.best_allocation import allocated
from mechanisms.explaining.bidder_facts import BidderFacts


def core(case: BidderFacts) -> Iterator[str]:
    """The VCG price, and the coalitions that push it up."""
    yield from allocated(case)
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    yield f"The others lose {number(bill['vcg_price'])} through it, which is its VCG price."
    if bill["core_price"] - bill["vcg_price"] <= 1e-9 * case.won.value:
        yield "It need not pay more to keep any group of bidders from outbidding the winners."
    else:
        binding = case.reasons["blocking_coalitions"].where("binding", True)
        for found in [row for row in binding if case.bidder in row["blocks"]][:3]:
            pay = "together pay" if len(found["blocks"]) > 1 else "pays"
            yield (
                f"{listed(found['coalition'])} would offer the seller more, unless "
                f"{listed(found['blocks'])} {pay} {number(found['must_pay'])}."
            )
        yield (
            "Prices rise by the least total that stops this, shared as evenly as it can be. "
            "That takes its price to "
            f"{number(bill['core_price'])}."
        )
    yield from case.reserve_added()
