"""Where one bidder bids on a bundle twice, keep the highest value."""

import numpy as np

from auction.base.arrays import Ints, offsets, row_sums, take_rows
from auction.base.text import counted, listed, quoted
from auction.model.market import Auction


def without_repeats(market: Auction) -> Auction:
    """The auction with each repeated bundle where it first stood, at its highest value."""
    owners, values = market.owners, market.values.copy()
    keep = np.ones(len(values), dtype=bool)
    first: dict[tuple[int, bytes, bytes], int] = {}
    for bid in _suspects(market, owners).tolist():
        span = slice(market.bundle_starts[bid], market.bundle_starts[bid + 1])
        bundle = market.bundle_items[span].tobytes(), market.bundle_units[span].tobytes()
        original = first.setdefault((owners[bid], *bundle), bid)
        values[original] = max(values[original], values[bid])
        keep[bid] = original == bid
    if keep.all():
        return market
    repeaters = np.unique(owners[~keep])
    names = listed((quoted(market.bidders[owner]) for owner in repeaters[:5]), len(repeaters))
    warning = (
        f"Kept the highest value of {counted(int((~keep).sum()), 'repeated bundle')}: {names}."
    )
    starts, positions = take_rows(market.bundle_starts, np.flatnonzero(keep))
    return market._replace(
        bid_starts=offsets(np.bincount(owners[keep], minlength=len(market.bidders))),
        values=values[keep],
        bundle_starts=starts,
        bundle_items=market.bundle_items[positions],
        bundle_units=market.bundle_units[positions],
        warnings=(*market.warnings, warning),
    )


def _suspects(market: Auction, owners: Ints) -> Ints:
    """The bids whose bidder and bundle hash like another's. Every repeat is among them."""
    random = np.random.default_rng(0)
    item_codes = random.integers(2**63, size=len(market.items))
    hashes = row_sums(market.bundle_starts, item_codes[market.bundle_items] * market.bundle_units)
    hashes += random.integers(2**63, size=len(market.bidders))[owners]
    ordered = np.sort(hashes)
    return np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
