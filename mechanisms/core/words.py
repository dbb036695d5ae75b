"""The reasons of `core` in words."""

from collections.abc import Iterator

from auction.base.text import listed, money
from mechanisms.core.nearest import rule_of
from mechanisms.explaining.best_allocation import allocated
from mechanisms.explaining.bidder_facts import BidderFacts, Row

_SHARED = {
    "vcg": "shared as evenly as it can be",
    "zero": "shared so that the payments are as near to zero, and so as equal, as they can be",
    "bids": "shared so that the payments are as near to the bids as they can be",
}


def core(case: BidderFacts) -> Iterator[str]:
    """The VCG price, and the coalitions that push it up."""
    yield from allocated(case)
    yield from core_price(case)


def core_price(case: BidderFacts) -> Iterator[str]:
    """How a winner's core price follows."""
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    if case.buying:
        yield from _undercut(case, bill["vcg_price"], bill["core_price"])
        return
    yield f"The others lose {money(bill['vcg_price'])} through it, which is its VCG price."
    if case.is_nothing(bill["core_price"] - bill["vcg_price"], 1e-9 * case.won.value):
        yield "It need not pay more to keep any group of bidders from outbidding the winners."
    else:
        for found in _binding(case):
            pay = "together pay" if len(found["blocks"]) > 1 else "pays"
            yield (
                f"{listed(found['coalition'])} would offer the seller more, unless "
                f"{listed(found['blocks'])} {pay} {money(found['must_pay'])}."
            )
        yield (
            f"Prices rise by the least total that stops this, {_shared(case)}. "
            "That takes its price to "
            f"{money(bill['core_price'])}."
        )
    yield from case.reserve_added()


def _undercut(case: BidderFacts, vcg_pay: float, core_pay: float) -> Iterator[str]:
    yield f"Its cost plus what it saves is {money(vcg_pay)}, which is its VCG pay."
    if core_pay == vcg_pay:
        yield "It need not take less to keep any group of suppliers from undercutting the winners."
        return
    for found in _binding(case):
        rivals = listed(found["coalition"]) or "Buying elsewhere"
        are = "are together" if len(found["blocks"]) > 1 else "is"
        yield (
            f"{rivals} would cost the buyer less, unless {listed(found['blocks'])} {are} paid at "
            f"most {money(found['must_pay'])}."
        )
    yield (
        f"Pay falls by the least total that stops this, {_shared(case)}. "
        f"That takes its pay to {money(core_pay)}."
    )


def _shared(case: BidderFacts) -> str:
    return _SHARED.get(rule_of(case.outcome), "shared by a rule that is not known here")


def _binding(case: BidderFacts) -> list[Row]:
    binding = case.reasons["blocking_coalitions"].where("binding", True)
    return [row for row in binding if case.bidder in row["blocks"]][:3]
