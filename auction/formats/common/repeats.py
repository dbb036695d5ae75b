"""Where one bidder bids on a bundle twice, keep the highest value, or the lowest cost."""

import numpy as np

from auction.base.arrays import Ints, row_sums
from auction.base.text import counted, listed, quoted
from auction.formats.common.questions import Answer, assumption
from auction.model.market import Auction

KEEP_BEST = Answer("every bid stands", {"keep": "best"}, assumed=True)
KEEP_LATEST = Answer("a later bid replaces an earlier one on the same items", {"keep": "latest"})
KEEP_SUM = Answer("a bidder's rows for one item add up to one bid", {"keep": "sum"})


def repeats_that_stand(market: Auction) -> list[str]:
    """The warning for a bidder that may win several bids, and has two for one single item."""
    suspects = _suspects(market, market.owners)
    spans = (market.bundle_items[slice(*market.bundle_starts[bid : bid + 2])] for bid in suspects)
    if not any((market.supplies[items] == 1).any() for items in spans):
        return []
    words = "Some bidders have several rows for one item, and these compete with each other"
    return [assumption("keep", words, KEEP_BEST, KEEP_LATEST, KEEP_SUM)]


def without_repeats(market: Auction, warn: bool = True) -> Auction:
    """The auction with each repeated bundle where it first stood, at its best price."""
    owners, values = market.owners, market.values.copy()
    best, word = (min, "lowest cost") if market.rules.side == "buy" else (max, "highest value")
    keep = np.ones(len(values), dtype=bool)
    first: dict[tuple[int, bytes, bytes], int] = {}
    for bid in _suspects(market, owners).tolist():
        span = slice(market.bundle_starts[bid], market.bundle_starts[bid + 1])
        bundle = market.bundle_items[span].tobytes(), market.bundle_units[span].tobytes()
        original = first.setdefault((owners[bid], *bundle), bid)
        values[original] = best(values[original], values[bid])
        keep[bid] = original == bid
    if keep.all():
        return market
    repeaters = np.unique(owners[~keep])
    names = listed((quoted(market.bidders[owner]) for owner in repeaters[:5]), len(repeaters))
    warning = assumption(
        "keep",
        f"Kept the {word} of {counted(int((~keep).sum()), 'repeated bundle')}: {names}",
        KEEP_BEST,
        KEEP_LATEST,
        KEEP_SUM,
    )
    schedules = market.schedules.with_lines(values=values).keep(keep)
    return market.with_schedules(schedules, warnings=(*market.warnings, *[warning] * warn))


def _suspects(market: Auction, owners: Ints) -> Ints:
    """The bids whose bidder and bundle hash like another's. Every repeat is among them."""
    random = np.random.default_rng(0)
    item_codes = random.integers(2**63, size=len(market.items))
    hashes = row_sums(market.bundle_starts, item_codes[market.bundle_items] * market.bundle_units)
    hashes += random.integers(2**63, size=len(market.bidders))[owners]
    ordered = np.sort(hashes)
    return np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
