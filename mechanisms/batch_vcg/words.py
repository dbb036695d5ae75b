"""The reasons of `batch-vcg` in words."""

from collections.abc import Iterator, Mapping

from auction.base.text import listed, money
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few
from mechanisms.vcg.words import vcg


def batch_vcg(case: BidderFacts) -> Iterator[str]:
    """The bidder's batch, the prices that it met, and what it cost the others there."""
    if "batches" not in case.reasons:
        yield "All the bidders are in one batch, so this is plain VCG."
        yield from vcg(case)
        return
    (visit,), batches = case.rows("bidders"), case.reasons["batches"]
    turn = f"The seed made it number {visit['turn'] + 1:,} of {len(case.market.bidders):,} in line"
    if visit["batch"] is None:
        yield f"{turn}. The first few cannot win: their bids only shape the first batch."
        return
    yield (
        f"{turn}, in batch {visit['batch'] + 1} of {len(batches)}. That batch's members, prices "
        "and stock come from earlier bids, never from its own."
    )
    posted = batches.columns["prices"][visit["batch"]]
    prices = dict(zip(case.reasons["items"], posted, strict=True))
    if case.won is None and case.has_schedule:
        yield (
            "With the batch's prices and stock, it adds nothing to the best allocation, whichever "
            "lines of its schedule are taken."
        )
        return
    if case.won is None:
        rows = sorted(case.rows("bids"), key=lambda row: not row["available"])
        yield from first_few(rows, lambda row: _lost(case, row, prices))
        return
    yield f"At the batch's item prices its bundle costs {money(_cost(case.won.bundle, prices))}."
    if visit["others_lose"] > 0:
        yield (
            f"Without it the others in its batch would get {money(visit['others_lose'])} more "
            f"above those prices, through other bids of {listed(visit['replaced_by'])}. It owes "
            f"that too, which makes {money(case.won.payment)}."
        )
    else:
        yield "The others in its batch would get no more without it, so it pays just that."


def _lost(case: BidderFacts, row: Row, prices: Mapping[str, float]) -> str:
    offer, (bundle, value) = case.offer(row["bid"]), case.bids[row["bid"]]
    if not row["available"]:
        return f"Its {offer} came too late: earlier batches left too little of the bundle."
    if value == 0:
        return f"Its {offer} is worth nothing to it."
    if value < (cost := _cost(bundle, prices)):
        return f"Its {offer} is below the batch's price of {money(cost)}."
    return f"Its {offer} meets the price of {money(cost)}, but the batch gains no more with it."


def _cost(bundle: Mapping[str, int], prices: Mapping[str, float]) -> float:
    return sum(prices[item] * units for item, units in bundle.items())
