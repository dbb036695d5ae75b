"""Write CATS. The format has no names, so they go in comments, which other tools pass over."""

import json
from collections.abc import Iterator

from auction.formats.common.numbered_bids import bidder_name
from auction.model.market import Auction


def cats_lines(market: Auction) -> Iterator[str]:
    """The auction as a CATS file, with a dummy good for each bidder of several bids."""
    starts = market.bid_starts.tolist()
    spans = list(zip(market.bidders, starts, starts[1:], strict=False))
    spans = [(name, first, last) for name, first, last in spans if last > first]
    for good, name in enumerate(market.items):
        if name != str(good):
            yield f"% good {good} is {json.dumps(name)}\n"
    for position, (name, first, _) in enumerate(spans):
        if name != bidder_name(position):
            yield f"% bidder of bid {first} is {json.dumps(name)}\n"
    dummies = sum(last - first > 1 for _, first, last in spans)
    yield f"goods {len(market.items)}\nbids {len(market.values)}\ndummy {dummies}\n\n"
    dummy = len(market.items)
    for _, first, last in spans:
        shared = [dummy] * (last - first > 1)
        dummy += len(shared)
        for bid in range(first, last):
            goods = market.bundle_items[market.bundle_starts[bid] : market.bundle_starts[bid + 1]]
            words = [bid, float(market.values[bid]), *goods.tolist(), *shared, "#\n"]
            yield "\t".join(map(str, words))
