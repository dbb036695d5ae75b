"""The best packing, and the best without each owner that has a part in it."""

import time
from typing import Any

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.model.hypergraph import Hypergraph
from auction.solving.exact.search import best_packing
from auction.workers.parallel import run_tasks
from auction.workers.work import Work


def best_without_each(
    graph: Hypergraph, exact: Amounts, owners: Ints, work: Work
) -> tuple[Ints, dict[int, Ints]]:
    """The edges of the best packing, and by owner those of the best with none of its edges.

    `owners` is sorted. An owner may win several edges, where the graph lets it.
    """
    work.step("Finding the best allocation")
    began = time.perf_counter()
    best = best_packing(graph, work, exact=exact)
    winners = np.unique(owners[best]).tolist()
    seconds = (time.perf_counter() - began) * len(winners)
    shared = (graph, exact, owners, best, work.wall_deadline())
    try:
        found = run_tasks(_without, shared, winners, work, "Pricing", seconds=seconds)
    except TimeLimitError:
        raise work.out_of_time() from None
    return best, dict(zip(winners, found, strict=True))


def _without(shared: tuple[Hypergraph, Amounts, Ints, Ints, Any], owner: int) -> Ints:
    graph, exact, owners, best, deadline = shared
    own = owners == owner
    rest = graph.with_weights(np.where(own, 0, graph.weights))
    return best_packing(rest, Work.until(deadline), best[~own[best]], exact.zeroed(own))
