"""The best packing without each owner that has a part in the best of all."""

from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.float_search import PrecisionError
from auction.winner_determination.set_packing.search import WarmStart, best_packing
from auction.workers.effort import Effort, EffortLimitError, counting, effort_left, spend
from auction.workers.parallel import completed_tasks
from auction.workers.work import Deadline, Work


class _Shared(NamedTuple):
    graph: Hypergraph
    exact: Amounts
    owners: Ints
    best: Ints
    warm: WarmStart
    deadline: Deadline
    effort: float


def best_without_each(
    graph: Hypergraph,
    exact: Amounts,
    owners: Ints,
    work: Work,
    best: Ints,
    warm: WarmStart,
    seconds: float = 0.0,
) -> dict[int, Ints]:
    """For each owner in the `best` packing, the edges of the best one with none of its edges.

    `warm` and `seconds` are those of the search that found `best`. Each search here starts from
    its cuts, basis and bound, so none depends on the order or the workers.
    """
    winners, found = np.unique(owners[best]).tolist(), {}
    if (together := _in_one_tree(warm, owners, winners, work)) is not None:
        return together
    # Searches that start from the first one's root are far shorter, and show their own pace.
    in_all = None if warm.root else seconds * len(winners)
    shared = _Shared(graph, exact, owners, best, warm, work.wall_deadline(), effort_left())
    tasks = completed_tasks(_counted, shared, winners, work, "Pricing", seconds=in_all)
    try:
        with closing(tasks):
            for position, (edges, spent) in tasks:
                spend(spent)
                found[winners[position]] = edges
    except TimeLimitError:
        raise work.out_of_time() from None
    return {winner: found[winner] for winner in winners}


def _in_one_tree(
    warm: WarmStart, owners: Ints, winners: list[int], work: Work
) -> dict[int, Ints] | None:
    if warm.root is None or not warm.root.hard:
        return None
    from auction.winner_determination.set_packing.cutting.search import best_without_all

    work.step("Pricing")
    owners = owners[warm.edges]
    bars = np.where(np.isin(owners, winners), np.searchsorted(winners, owners), -1)
    if (found := best_without_all(warm.root, bars, work)) is None:
        return None
    return {winner: warm.edges[chosen] for winner, chosen in zip(winners, found, strict=True)}


def _counted(shared: _Shared, owner: int) -> tuple[Ints, int]:
    """The packing and its effort. Past the limit there is no packing, and the caller raises."""
    effort, edges = Effort(shared.effort), shared.best[:0]
    with suppress(EffortLimitError), counting(effort):
        edges = _without(shared, owner)
    return edges, effort.spent


def _without(shared: _Shared, owner: int) -> Ints:
    graph, exact, owners, best, warm, deadline, _ = shared
    own, work = owners == owner, Work.until(deadline)
    if warm.root is not None:
        from auction.winner_determination.set_packing.cutting.search import best_without

        with suppress(PrecisionError):
            return warm.edges[best_without(warm.root, own[warm.edges], work)]
    rest = graph.with_weights(np.where(own, 0, graph.weights))
    return best_packing(rest, work, best[~own[best]], exact.zeroed(own))
