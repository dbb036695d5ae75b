"""Past bids, read as bidders who were seen before the first turn."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from auction import Auction, InputError
from auction.base.arrays import Ints, row_sums, take_rows
from auction.base.text import counted, listed, quoted
from auction.model.eligible import Eligible, eligible_bids
from mechanisms.posted_price.pricing.queue import Queue, queued
from mechanisms.posted_price.pricing.schedule import serving_order


def past_bidders(
    market: Auction, history: Auction, read: Callable[[Auction], Eligible] = eligible_bids
) -> tuple[Queue, list[str]]:
    """The bids of `history` that could win in `market`, and a warning about any others.

    Items are matched by name. The supplies and rules are the market's, not the history's.
    """
    if not isinstance(history, Auction):
        cause = f"must be an Auction, such as auction.read(path), not a {type(history).__name__}"
        raise InputError(cause, "history")
    positions = _positions(history, market)
    known = np.flatnonzero(
        row_sums(history.bundle_starts, positions[history.bundle_items] < 0) == 0
    )
    starts, cells = take_rows(history.bundle_starts, known)
    restated = Auction.from_arrays(
        items=market.items,
        supplies=market.supplies,
        rules=market.rules,
        bidders=history.bidders,
        owners=history.owners[known],
        values=history.values[known],
        bundle_starts=starts,
        bundle_items=positions[history.bundle_items[cells]],
        bundle_units=history.bundle_units[cells],
    )
    eligible = read(restated)
    strangers = [quoted(history.items[item]) for item in np.flatnonzero(positions < 0)]
    why = f" Its items {listed(strangers, len(strangers))} are not on sale." if strangers else ""
    if len(eligible.bids) == 0:
        raise InputError(f"holds no bid that could win in this auction.{why}", "history")
    warnings = [f"In the history: {warning}" for warning in history.warnings]
    if unused := len(history.values) - len(eligible.bids):
        warnings.append(
            f"Left out {counted(unused, 'bid')} of the history that could not win here.{why}"
        )
    # Shuffled, because only the latest part of a long queue is sampled and a file may be sorted.
    return queued(eligible, serving_order(history.bidders, 0))[0], warnings


def repeats_live_bids(market: Auction, history: Auction) -> bool:
    """Whether the history is plainly the live bids, in whole or in part.

    It is when most bidders of the shorter file make the very same bids in the other, or when
    nine in ten of both files' bidders do so under any name. Less can be chance, with round values.
    """
    live, past = _reports(market, market), _reports(history, market)
    same = sum(past.get(name) == bids for name, bids in live.items())
    renamed = (Counter(live.values()) & Counter(past.values())).total()
    return 2 * same > min(len(live), len(past)) or renamed >= 0.9 * max(len(live), len(past))


def _positions(source: Auction, market: Auction) -> Ints:
    """Where each item of `source` stands in `market`, or -1."""
    index = {item: position for position, item in enumerate(market.items)}
    return np.array([index.get(item, -1) for item in source.items], dtype=np.int64)


def _reports(source: Auction, market: Auction) -> dict[str, frozenset[Any]]:
    """The set of bids of each bidder who made any, in terms of the market's items."""
    items = _positions(source, market)[source.bundle_items]
    cells = list(zip(items.tolist(), source.bundle_units.tolist(), strict=True))
    bundles = (frozenset(cells[low:high]) for low, high in pairwise(source.bundle_starts.tolist()))
    bids = list(zip(source.values.tolist(), bundles, strict=True))
    spans = zip(source.bidders, pairwise(source.bid_starts.tolist()), strict=True)
    return {name: frozenset(bids[low:high]) for name, (low, high) in spans if low < high}
