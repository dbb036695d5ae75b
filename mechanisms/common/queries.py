"""Record what a mechanism asked the bidders, and whether it saw more than their listed bids."""

from collections.abc import Callable
from typing import Any

from auction import Auction, Outcome
from auction.base.frozen import FrozenDict
from auction.model.market import counting_queries
from auction.model.queries import QueryCount

WHOLE = "whole_bundles"
"""The reason that lists the bundles which an exact mechanism took from the whole functions."""


def with_queries(market: Auction, mechanism: Callable[[Auction], Any], built_in: bool) -> Any:
    """Run a mechanism, and add to its reasons the `queries` and whether it saw only a sample.

    A built-in one does not go through `Auction.value` or `Auction.demand`, and states its own.
    """
    count, outer = QueryCount(), market.query_count
    outcome = mechanism(counting_queries(market, count) if outer or not built_in else market)
    if not isinstance(outcome, Outcome):
        return outcome
    counts = outcome.reasons.get("queries", QueryCount().counts) if built_in else count.counts
    in_full = WHOLE in outcome.reasons if built_in else count.in_full
    if outer:  # this run is part of another mechanism's
        outer.add(counts)
        outer.in_full |= in_full
    reasons: dict[str, Any] = {"queries": FrozenDict(counts)}
    if market.value_functions:
        reasons["sampled"] = not (in_full or any(counts.values()))
    return outcome.with_fields(reasons=FrozenDict({**outcome.reasons, **reasons}))
