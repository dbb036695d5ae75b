"""Check a `posted-price` outcome: the order, each bidder's choice, and the price lists."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from auction import Auction, Bid, Entry, InputError, Outcome
from auction.base.arrays import Floats
from auction.base.decimals import exact
from auction.base.text import bundle_text, quoted
from auction.model.eligible import Eligible, eligible_bids
from auction.workers.work import Work
from mechanisms.posted_price.check_asked import check_purchase
from mechanisms.posted_price.check_lists import Quote, check_price_lists, wrong_history
from mechanisms.posted_price.check_record import (
    BidRow,
    PostedPriceRecord,
    amount,
    both,
    close,
    read_record,
    rounds_by_turn,
)
from mechanisms.posted_price.demand_queries import LearnerInput, shown
from mechanisms.posted_price.pricing.history import past_bidders
from mechanisms.verifying.float_reading import rounded_bids, under_either

_SUMS = 1e-12
"""The relative error allowed in adding up a bundle's price from the stated list."""


class _Offer(NamedTuple):
    """A bid that its bidder could take. The greatest is the one that it must take."""

    utility: Fraction | float
    fewer_units: int
    listed_earlier: int
    price: float


def check_posted_price(
    market: Auction, outcome: Outcome, work: Work | None = None, *, history: Auction | None = None
) -> Iterator[str]:
    """Yield a line for each fault in the order, the choices, the payments or the price lists.

    The order and the choices are worked out afresh here, bid by bid. Each price list is learnt
    again from the earlier bidders alone, and from `history` where the auction used one.

    >>> from mechanisms.posted_price.rule import posted_price
    >>> market = Auction(["vase"], {"ann": [("vase", 10)], "bo": [("vase", 7)]})
    >>> list(check_posted_price(market, posted_price(market, 7)))
    []
    """
    work = work or Work()
    try:
        record = read_record(market, outcome)
    except InputError as fault:
        yield str(fault)
        return
    order = sorted(
        market.bidders,
        key=lambda name: hashlib.sha256(f"turn:{outcome.seed}:{name}".encode()).hexdigest(),
    )
    yield from _check_turns(order, record)
    history_fault = wrong_history(market, outcome, history)
    bids, earlier = LearnerInput(market, {}, ()), history
    if "demand_queries" in outcome.reasons:
        bids, earlier = shown(market, work), history and shown(history, work).market

    def faults(rounded: bool) -> Iterator[str]:
        read = rounded_bids if rounded else eligible_bids
        eligible = read(bids.market)
        if history_fault:
            yield from _check_choices(eligible, bids, outcome, order, record, {}, [], rounded, work)
            return
        try:
            past = None if earlier is None else past_bidders(market, earlier, read)[0]
        except InputError as fault:
            yield str(fault)
            return
        lists, due, learnt = check_price_lists(eligible, outcome, order, record, past, work)
        yield from _check_choices(
            eligible, bids, outcome, order, record, due, learnt, rounded, work
        )
        yield from lists

    marked = outcome.reasons.get("comparisons") == "exact" or "demand_queries" in outcome.reasons
    yield from under_either(faults(False), faults(True), marked)
    if history_fault:
        yield history_fault


def _check_turns(order: list[str], record: PostedPriceRecord) -> Iterator[str]:
    rows = {row["bidder"]: row for row in record["bidders"]}
    for turn, (name, number) in enumerate(zip(order, rounds_by_turn(record), strict=True)):
        row = rows[name]
        if row["turn"] != turn:
            yield f"{quoted(name)} is recorded at turn {row['turn']}, but the seed gives {turn}"
        elif (row["round"], row["informs_only"]) != (number, number is None):
            place = "only informs" if number is None else f"is served in round {number}"
            yield f"{quoted(name)} {place} at turn {turn}, but is recorded otherwise"


def _check_choices(
    eligible: Eligible,
    bidders: LearnerInput,
    outcome: Outcome,
    order: list[str],
    record: PostedPriceRecord,
    due: Mapping[int, Quote],
    learnt: list[Floats],
    rounded: bool,
    work: Work,
) -> Iterator[str]:
    """Walk through the turns, with the supply that the outcome's own winners leave."""
    market = eligible.market
    rows: dict[str, list[BidRow]] = defaultdict(list)
    for row in record["bids"]:
        rows[row["bidder"]].append(row)
    places: dict[str, dict[int, Quote | None]] = defaultdict(dict)
    numbers = (eligible.bids - market.bid_starts[eligible.owners]).tolist()
    for edge, (place, owner) in enumerate(zip(numbers, eligible.owners.tolist(), strict=True)):
        places[market.bidders[owner]][place] = due.get(edge)
    for name in sorted(rows.keys() - set(order)):
        yield f"the recorded offers name {quoted(name)}, who is not a bidder"

    left = dict(zip(market.items, market.supplies.tolist(), strict=True))
    current, prices = None, None
    for turn, (name, number) in enumerate(zip(order, rounds_by_turn(record), strict=True)):
        if number is not None and number != current:
            work.step("Checking choices", turn, len(order))
            listed = record["rounds"][number]["prices"]
            current, prices = number, dict(zip(record["items"], listed, strict=True))
        entry = outcome.winners.get(name)
        if asked := bidders.asked.get(market.bidder_index[name]):
            again = learnt[number] if number is not None and number < len(learnt) else None
            yield from check_purchase(market, name, asked, entry, prices, again, left, work)
        elif name in bidders.unlisted:
            if number is None or number < len(learnt):
                yield from _check_unrecorded(name, market.bids(name), entry, places[name], left)
        elif [row["bid"] for row in rows[name]] != list(places[name]):
            yield f"the recorded offers to {quoted(name)} are not one for each eligible bid"
        else:
            bids = market.bids(name)
            for row in rows[name]:
                place = row["bid"]
                yield from _check_offer(row, bids[place], prices, left, places[name][place])
            yield from _check_choice(name, bids, rows[name], entry, places[name], rounded)
        for item, units in entry.bundle.items() if entry else ():
            left[item] = left.get(item, 0) - units


def _check_offer(
    row: BidRow,
    bid: Bid,
    prices: Mapping[str, float | None] | None,
    left: Mapping[str, int],
    quote: Quote | None,
) -> Iterator[str]:
    fits = all(left[item] >= units for item, units in bid.bundle.items())
    offered, due = row["offered_price"], None
    if fits and prices is not None:
        due = sum((prices[item] or 0.0) * units for item, units in bid.bundle.items())
    if row["available"] != fits:
        fault = "unavailable, but fits" if fits else "available, but does not fit"
        yield f"{_named(row)} is recorded as {fault}"
    elif not close(offered, due, _SUMS):
        said, given = both(offered, due)
        yield f"{_named(row)} was offered at {said}, but its round's list gives {given}"
    elif offered is not None and quote is not None and not quote.allows(offered):
        said, given = both(offered, quote.price)
        yield f"{_named(row)} was offered at {said}, but the earlier bids give {given}"


def _best(bids: tuple[Bid, ...], prices: Mapping[int, float], rounded: bool) -> _Offer | None:
    offers = []
    for place, price in prices.items():
        bundle, value = bids[place]
        if value > 0 and value >= price:
            utility = value - price if rounded else exact(value) - exact(price)
            offers.append(_Offer(utility, -sum(bundle.values()), -place, price))
    return max(offers, default=None)


def _check_choice(
    name: str,
    bids: tuple[Bid, ...],
    rows: list[BidRow],
    entry: Entry | None,
    quotes: Mapping[int, Quote | None],
    rounded: bool,
) -> Iterator[str]:
    stated = {row["bid"]: price for row in rows if (price := row["offered_price"]) is not None}
    learnt = {n: quote.price if (quote := quotes[n]) else price for n, price in stated.items()}
    best = _best(bids, stated, rounded)
    # However small the error in an offer is, it may not change what the bidder takes.
    fair = best if learnt == stated else _best(bids, learnt, rounded)
    if (best and best.listed_earlier) != (fair and fair.listed_earlier):
        owed = _described(None if fair is None else bids[-fair.listed_earlier])
        yield f"{quoted(name)} would take {owed} at the prices that the earlier bids give"
    due = None if best is None else bids[-best.listed_earlier]
    taken = None if entry is None else Bid(entry.bundle, entry.value)
    if taken != due:
        yield f"{quoted(name)} wins {_described(taken)}, but its best choice is {_described(due)}"
    elif entry and best and entry.payment != best.price:
        paid, offered = both(entry.payment, best.price)
        yield f"{quoted(name)} pays {paid}, but was offered {offered}"
    elif [row["bid"] for row in rows if row["won"]] != ([-best.listed_earlier] if best else []):
        yield f"the bids of {quoted(name)} that are recorded as won are not what it wins"


def _check_unrecorded(
    name: str,
    bids: tuple[Bid, ...],
    entry: Entry | None,
    quotes: Mapping[int, Quote | None],
    left: Mapping[str, int],
) -> Iterator[str]:
    """Judge a bidder whose bundles have no rows in the record, by the prices learnt again."""
    offers = {
        place: quote
        for place, quote in quotes.items()
        if quote and all(left[item] >= units for item, units in bids[place].bundle.items())
    }
    best = _best(bids, {place: quote.price for place, quote in offers.items()}, rounded=False)
    due, taken = best and bids[-best.listed_earlier], entry and Bid(entry.bundle, entry.value)
    if taken != due:
        yield f"{quoted(name)} wins {_described(taken)}, but its best choice is {_described(due)}"
    elif entry and best and not offers[-best.listed_earlier].allows(entry.payment):
        paid, offered = both(entry.payment, best.price)
        yield f"{quoted(name)} pays {paid}, but was offered {offered}"


def _named(row: BidRow) -> str:
    return f"bid {row['bid'] + 1} of {quoted(row['bidder'])}"


def _described(bid: Bid | None) -> str:
    if bid is None:
        return "nothing"
    return f"{quoted(bundle_text(bid.bundle, 8))} at {amount(bid.value)}"
