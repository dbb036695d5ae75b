"""What the exact mechanisms share: the best allocation, and what it is without each winner."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from auction import Table, TimeLimitError
from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.model.eligible import Eligible
from auction.model.hypergraph import Hypergraph
from auction.solving.exact.search import best_packing
from auction.solving.greedy_pass import greedy_pass
from auction.workers.parallel import run_tasks
from auction.workers.work import Work
from mechanisms.common.settle import bid_names


def best_allocation(eligible: Eligible, work: Work) -> Ints:
    """The winning bids of a welfare-maximising allocation.

    A bid that just meets its reserve adds nothing above it, and wins where there is room.
    """
    work.step("Finding the best allocation")
    graph = eligible.graph
    winners = best_packing(graph, work, exact=eligible.exact)
    if len(level := np.flatnonzero((eligible.values == 0) & (eligible.reserves > 0))):
        order = np.concatenate([winners, level])
        winners = np.sort(order[greedy_pass(graph.subgraph(order), np.zeros(len(order))).accepted])
    return winners


def vcg_prices(eligible: Eligible, work: Work) -> tuple[Ints, list[Fraction], list[list[str]]]:
    """The winning bids, their prices, and for each the bidders whose bids would win instead."""
    began = time.perf_counter()
    winners = best_allocation(eligible, work)
    seconds = (time.perf_counter() - began) * len(winners)
    shared = (eligible.graph, eligible.exact, eligible.owners, winners, work.wall_deadline())
    try:
        results = run_tasks(_without, shared, winners.tolist(), work, "Pricing", seconds=seconds)
    except TimeLimitError:
        raise work.out_of_time() from None
    names = eligible.market.bidders
    instead = [[names[owner] for owner in eligible.owners[edges]] for _, edges in results]
    return winners, [price for price, _ in results], instead


def _without(
    shared: tuple[Hypergraph, Amounts, Ints, Ints, Any], winner: int
) -> tuple[Fraction, Ints]:
    graph, exact, owners, winners, deadline = shared
    others, own = winners[winners != winner], owners == owners[winner]
    rest = graph.with_weights(np.where(own, 0, graph.weights))
    best = best_packing(rest, Work.until(deadline), others, exact.zeroed(own))
    return min(exact.total(best) - exact.total(others), exact[winner]), np.setdiff1d(best, others)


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
def pointing_to_fast_mechanisms(name: str) -> Iterator[None]:
    """Add advice to a time-out. Switching mechanism here would let the bids choose it."""
    try:
        yield
    except TimeLimitError as error:
        raise TimeLimitError(
            f"{name} found {error}, so it gives no prices. Raise the limit, or use a fast truthful "
            "mechanism: best-range, posted-price, lavi-swamy, or greedy for single-minded bidders."
        ) from None
