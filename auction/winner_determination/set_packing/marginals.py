"""The best packing without each owner that has a part in the best of all."""

from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from auction.base.arrays import Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.float_search import Doubt
from auction.winner_determination.set_packing.search import Memory, best_packing
from auction.workers.effort import Effort, EffortLimitError, counting, effort_left, spend
from auction.workers.parallel import completed_tasks
from auction.workers.work import Deadline, Work


class _Shared(NamedTuple):
    graph: Hypergraph
    exact: Amounts
    owners: Ints
    best: Ints
    memory: Memory
    deadline: Deadline
    effort: float


def best_without_each(
    graph: Hypergraph,
    exact: Amounts,
    owners: Ints,
    work: Work,
    best: Ints,
    memory: Memory,
    seconds: float = 0.0,
) -> dict[int, Ints]:
    """For each owner in the `best` packing, the edges of the best one with none of its edges.

    `memory` and `seconds` are those of the search that found `best`. Each search here starts from
    its cuts, basis and bound, so none depends on the order or the workers.
    """
    winners, found = np.unique(owners[best]).tolist(), {}
    if (together := _in_one_tree(memory, owners, winners, work)) is not None:
        return together
    # Searches that start from the first one's root are far shorter, and show their own pace.
    in_all = None if memory.root else seconds * len(winners)
    shared = _Shared(graph, exact, owners, best, memory, work.wall_deadline(), effort_left())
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
    memory: Memory, owners: Ints, winners: list[int], work: Work
) -> dict[int, Ints] | None:
    if memory.root is None or not memory.root.hard:
        return None
    from auction.winner_determination.set_packing.cutting.search import best_without_all

    work.step("Pricing")
    owners = owners[memory.edges]
    bars = np.where(np.isin(owners, winners), np.searchsorted(winners, owners), -1)
    if (found := best_without_all(memory.root, bars, work)) is None:
        return None
    return {winner: memory.edges[chosen] for winner, chosen in zip(winners, found, strict=True)}


def _counted(shared: _Shared, owner: int) -> tuple[Ints, int]:
    """The packing and its effort. Past the limit there is no packing, and the caller raises."""
    effort, edges = Effort(shared.effort), shared.best[:0]
    with suppress(EffortLimitError), counting(effort):
        edges = _without(shared, owner)
    return edges, effort.spent


def _without(shared: _Shared, owner: int) -> Ints:
    graph, exact, owners, best, memory, deadline, _ = shared
    own, work = owners == owner, Work.until(deadline)
    if memory.root is not None:
        from auction.winner_determination.set_packing.cutting.search import best_without

        with suppress(Doubt):
            return memory.edges[best_without(memory.root, own[memory.edges], work)]
    rest = graph.with_weights(np.where(own, 0, graph.weights))
    return best_packing(rest, work, best[~own[best]], exact.zeroed(own))
