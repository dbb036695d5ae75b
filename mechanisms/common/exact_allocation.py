"""What the exact mechanisms share: the best allocation, and what it is without each winner."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from auction import Auction, Table, TimeLimitError
from auction.base.arrays import Ints
from auction.model.eligible import Eligible, eligible_bids
from auction.packing.greedy_pass import greedy_pass
from auction.winner_determination.set_packing.marginals import best_without_each
from auction.winner_determination.set_packing.search import Memory, best_packing
from auction.workers.work import Work
from mechanisms.common.awards import best_award
from mechanisms.common.offers import is_plain
from mechanisms.common.settle import bid_names


def optimum(market: Auction, work: Work) -> float:
    """The best welfare above the reserves, or when buying the least total cost, of any market.

    It is the `optimum` among an exact mechanism's reasons.
    """
    if not is_plain(market):
        return float(abs(best_award(market, work).total))
    eligible = eligible_bids(market)
    return float(eligible.exact.total(best_allocation(eligible, work)))


def best_allocation(eligible: Eligible, work: Work) -> Ints:
    """The winning bids of a welfare-maximising allocation."""
    work.step("Finding the best allocation")
    return _with_level_bids(eligible, best_packing(eligible.graph, work, exact=eligible.exact))


def _with_level_bids(eligible: Eligible, winners: Ints) -> Ints:
    """A bid that just meets its reserve adds nothing above it, and wins where there is room."""
    graph = eligible.graph
    if len(level := np.flatnonzero((eligible.values == 0) & (eligible.reserves > 0))):
        order = np.concatenate([winners, level])
        winners = np.sort(order[greedy_pass(graph.subgraph(order), np.zeros(len(order))).accepted])
    return winners


def vcg_prices(
    eligible: Eligible, work: Work, memory: Memory | None = None
) -> tuple[Ints, list[Fraction], list[list[str]]]:
    """The winning bids, their prices, and for each the bidders whose bids would win instead."""
    exact, owners, names = eligible.exact, eligible.owners, eligible.market.bidders
    best, without = best_without_each(eligible.graph, exact, owners, work, memory=memory)
    winners, prices, instead = _with_level_bids(eligible, best), [], []
    for winner in winners.tolist():
        others = best[best != winner]
        found = without.get(int(owners[winner]), others)
        prices.append(min(exact.total(found) - exact.total(others), exact[winner]))
        instead.append([names[owner] for owner in owners[np.setdiff1d(found, others)]])
    return winners, prices, instead


def exact_reasons(eligible: Eligible, winners: Ints, **columns: Any) -> dict[str, Any]:
    """The reasons that the mechanisms with an exact allocation share, plus winners' columns."""
    won = np.zeros(len(eligible.values), dtype=bool)
    won[winners] = True
    return {
        "optimum": float(eligible.exact.total(winners)),
        "bids": Table(**bid_names(eligible), won=won),
        "bidders": Table(bidder=bid_names(eligible, winners)["bidder"], **columns),
    }


@contextmanager
def pointing_to_fast_mechanisms(name: str, market: Auction) -> Iterator[None]:
    """Add advice to a time-out. Switching mechanism here would let the bids choose it."""
    try:
        yield
    except TimeLimitError as error:
        fast = (
            ", or use a fast truthful mechanism: best-range, posted-price, lavi-swamy, or greedy "
            "for single-minded bidders"
        ) * (market.rules.version == 1)
        raise TimeLimitError(
            f"{name} found {error}, so it gives no prices. Raise the limit{fast}."
        ) from None
