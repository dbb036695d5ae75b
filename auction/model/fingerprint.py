"""A digest that ties an outcome to its bids."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auction.base.arrays import row_sums
from auction.base.errors import InputError
from auction.model.market import Auction
from auction.model.schedules import Language, Schedules


def fingerprint(market: Auction) -> str:
    """A digest of the supplies and the XOR bids, or of the bids as written if those are many.

    It is that of the bids in a sale, so that it is the same on either side.
    """
    if market.rules.side == "buy" and not market.schedules.all_xor:
        market = market.with_fields(rules=replace(market.rules, side="sell", constraints=()))
    general = (market.schedules.languages == Language.SCHEDULE).any()
    if not general and market.expands_cheaply:
        with suppress(InputError):  # a union may be worth more than any one bid can be
            return expanded_fingerprint(market)
    schedules = market.schedules
    written = market.with_schedules(Schedules(schedules.lines))
    digest = hashlib.sha256(expanded_fingerprint(written).encode())
    for column in (schedules.groups, schedules.divisible, schedules.capacities):
        digest.update(column.astype("<i8").tobytes())
    if general:
        for column in (schedules.least.clip(1), schedules.most):
            digest.update(column.astype("<i8").tobytes())
        digest.update(np.append(schedules.fixed, schedules.bidder_fixed).astype("<f8").tobytes())
        digest.update(json.dumps(schedules.discounts.tolist()).encode())
    return digest.hexdigest()[:32]


def expanded_fingerprint(market: Auction) -> str:
    """A digest of the supplies and bids, the same whichever file format held them.

    The order of bidders counts, since it breaks ties; the order of items does not. It catches a
    mix-up of files, and is no signature: the verifier's other checks do not rest on it. Stored
    outcomes hold this digest, so it must never change.
    """
    order = sorted(range(len(market.items)), key=market.items.__getitem__)
    ranks = np.empty(len(order), dtype=np.uint64)
    places = np.array(order, dtype=np.int64)
    ranks[places] = np.arange(len(order), dtype=np.uint64)
    if market.bundle_units.max(initial=1) == 1:
        codes = _codes(ranks, np.uint64(1))[market.bundle_items]
    else:
        codes = _codes(ranks[market.bundle_items], market.bundle_units.astype(np.uint64))

    digest = hashlib.sha256()
    for names in (map(market.items.__getitem__, order), market.bidders):
        digest.update("\0".join(names).encode())
        digest.update(b"\0\0")
    digest.update(np.ascontiguousarray(market.supplies[places], "<i8").data)
    digest.update(np.ascontiguousarray(market.bid_starts, "<i8").data)
    digest.update(np.ascontiguousarray(market.values, "<f8").data)
    digest.update(np.ascontiguousarray(row_sums(market.bundle_starts, codes), "<u8").data)
    return digest.hexdigest()[:32]


def _codes(ranks: NDArray[np.uint64], units: Any) -> NDArray[np.uint64]:
    """SplitMix64's finaliser gives each (item, units) a code. A bundle is the sum of its codes."""
    codes: NDArray[np.uint64] = (ranks << np.uint64(32)) + units
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        codes ^= codes >> np.uint64(shift)
        codes *= np.uint64(factor)
    return codes
