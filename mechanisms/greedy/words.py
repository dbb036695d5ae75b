"""Words for the mechanisms that rank bids and take what fits."""

from collections.abc import Iterator

from auction.base.text import listed, money, number
from mechanisms.explaining.bidder_facts import BidderFacts, Row, first_few
from mechanisms.greedy import RANKINGS


def critical(case: BidderFacts) -> Iterator[str]:
    """The bid's rank, and the rival whose rank it had to match."""
    yield from ranked(case)
    if case.won is None:
        return
    (bill,) = case.rows("bidders")
    if bill["rival"] is None:
        yield "No losing bidder's bid would have fitted in its place, so it owes them nothing."
    else:
        bundle, value = case.market.bids(bill["rival"])[bill["rival_bid"]]
        yield (
            f"The first bid that it keeps out is {bill['rival']}'s {money(value)} for "
            f"{case.goods(bundle)}, which scores {number(bill['rival_rank'])}."
        )
        price = " above the reserve" if case.reserve(case.won.bundle) else ", so that is its price"
        yield (
            f"To match that score it had to bid {number(bill['rival_rank'])} × "
            f"{number(bill['norm'])} = {money(bill['critical_value'])}{price}."
        )
    yield from case.reserve_added()


def ranked(case: BidderFacts) -> Iterator[str]:
    rows = sorted(case.rows("bids"), key=lambda row: -row["rank"])
    above = ", counting value above the reserve" if case.market.rules.reserve_prices else ""
    rule = f"Bids take turns by {RANKINGS[case.reasons['rule']]}{above}."
    if case.won:
        rank = next(row["rank"] for row in rows if row["won"])
        yield f"{rule} This one scores {number(rank)}, and still fitted at its turn."
    else:
        yield rule
        yield from first_few(rows, lambda row: _too_late(case, row))


def _too_late(case: BidderFacts, row: Row) -> str:
    if case.bids[row["bid"]].value == 0:
        return f"Its {case.offer(row['bid'])} is worth nothing to it, and a bid of 0 never wins."
    if (item := row.get("short_of")) is None:
        return case.crowded_out(row["bid"])
    return (
        f"Its {case.offer(row['bid'])} scores {number(row['rank'])}, and by its turn too little of "
        f"{case.item(item)} was left. That goes to {listed(case.holders(item))}."
    )
