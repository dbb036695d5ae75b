"""Words for the mechanisms that find the best allocation."""

from collections.abc import Iterator

from auction.base.text import listed, number
from mechanisms.explaining.bidder_facts import Case, first_few


def vcg(case: Case) -> Iterator[str]:
    """What the others lose through a winner."""
    yield from _allocated(case)
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    if bill["others_lose"] > 0:
        others = case.reasons["optimum"] - (case.won.value - case.reserve(case.won.bundle))
        yield (
            f"With it the others get {number(others)}. Without it they would get "
            f"{number(others + bill['others_lose'])}, through other bids of "
            f"{listed(bill['replaced_by'])}."
        )
        yield f"It owes what they lose: {number(bill['others_lose'])}."
    else:
        yield "The others would get no more without it, so it owes them nothing."
    yield from case.reserve_added()


def core(case: Case) -> Iterator[str]:
    """The VCG price, and the coalitions that push it up."""
    yield from _allocated(case)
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


def pay_as_bid(case: Case) -> Iterator[str]:
    """A winner pays its bid."""
    yield from _allocated(case)
    if case.won:
        yield "It pays its whole bid, so it gains nothing unless it bids below its value."


def _allocated(case: Case) -> Iterator[str]:
    worth = number(case.reasons["optimum"])
    if any(case.market.rules.reserve_prices.values()):
        worth += " above the reserve prices"
    if case.won:
        yield f"This bid is part of the best allocation, which is worth {worth}."
    else:
        yield f"The best allocation is worth {worth}, and none that includes it is worth more."
        yield from first_few(case.open_bids, case.crowded_out)
