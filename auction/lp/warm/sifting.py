"""Re-solves on the bids that are nearly tied, where many bidders share few items.

Without one bidder, every item's price moves there, but only a little. So most bidders keep their
choice. They are left out of the LP, and its new prices must then confirm each choice.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import Flags, Floats, Ints
from auction.base.decimals import Amounts
from auction.base.errors import TimeLimitError
from auction.lp.highs import Solver
from auction.lp.relaxation import NOISE, Relaxation
from auction.lp.warm.by_highs import MarginalInputs, in_floats, is_ordinary
from auction.model.hypergraph import Hypergraph
from auction.workers.parallel import run_tasks
from auction.workers.work import Work

_BATCH = 32
"""Fixed, since the last digits of an answer can depend on what its solver did before."""
_WIDTHS = (3, 10)
"""In each pass, the bidders kept in the LP for each one that is tied."""
_OPTIONS = {"simplex_dual_edge_weight_strategy": 0}
"""Dantzig's rule. Steepest-edge weights, worked out afresh for each re-solve, double its cost."""
_FEWEST_SPLIT, _FEWEST_BIDDERS = 50, 1500
"""With fewer fractional shares or fewer bidders, the compiled re-solves are fast."""


class _Sieve(NamedTuple):
    """An LP whose vertices are the `items`, and then one of capacity 1 for each bidder."""

    graph: Hypergraph
    items: int
    owners: Ints
    weights: Amounts
    x: Floats
    remainder: Floats
    basic: Flags
    """An optimal basis, in which each bidder that is not tied has only its own choice."""
    regrets: Floats
    """How far each edge falls short of its bidder's best at the items' prices."""
    leads: Floats
    """How far each bidder's choice is ahead of its next best, which may be to win nothing."""
    deadline: Any


def suits_sifting(lp: Relaxation, owners: Ints) -> bool:
    """Whether few bidders have split shares, and most of those shares hang together."""
    split, bidders = np.flatnonzero((lp.x > 0) & (lp.x < 1)), np.count_nonzero(np.diff(owners))
    if bidders < max(_FEWEST_BIDDERS, 4 * len(split)) or len(split) < _FEWEST_SPLIT:
        return False
    largest = max(map(len, lp.core.subgraph(split).linked_edges()))
    return 2 * largest > len(split) and is_ordinary(lp.core)


def sifted_gains(lp: Relaxation, items: int, owners: Ints, removed: Ints, work: Work) -> Floats:
    """The others' gain without each removed bidder, or NaN where it is not proven."""
    sieve, gains = _sieve(lp, items, owners, work), np.full(len(removed), np.nan)
    waiting = np.arange(len(removed))
    for reach in _reaches(sieve):
        tasks = [
            (reach, removed[waiting[at : at + _BATCH]]) for at in range(0, len(waiting), _BATCH)
        ]
        try:
            gains[waiting] = np.concatenate(run_tasks(_batch, sieve, tasks, work, "Pricing"))
        except TimeLimitError:
            raise work.out_of_time() from None
        if not len(waiting := np.flatnonzero(np.isnan(gains))):
            break
    return gains


def sifted_solutions(
    lp: Relaxation, items: int, owners: Ints, removed: Ints, work: Work
) -> Iterator[tuple[Floats, Floats]]:
    """For each removed bidder, the shares and the vertices' prices at which its re-solve stops."""
    sieve = _sieve(lp, items, owners, work)
    for at in range(0, len(removed), _BATCH):
        batch = removed[at : at + _BATCH]
        smaller = [_SmallerLP(sieve, reach, batch) for reach in _reaches(sieve)]
        for owner in batch.tolist():
            for each in smaller:
                x, prices = each.solution(owner, work)
                if each.choices_stand(prices[:items], owner):
                    break
            yield x, prices


def _reaches(sieve: _Sieve) -> list[float]:
    """For each pass, the regret up to which an edge stays in the LP."""
    tied = int((sieve.leads <= NOISE * sieve.graph.weights.max()).sum())
    leads = np.sort(sieve.leads[np.isfinite(sieve.leads)])
    return [float(leads[min(width * tied, len(leads) - 1)]) for width in _WIDTHS]


def _sieve(lp: Relaxation, items: int, owners: Ints, work: Work) -> _Sieve:
    graph, count = lp.graph, lp.graph.vertex_count - items
    gains = graph.weights - graph.costs(np.append(lp.prices[:items], np.zeros(count)))
    best = np.zeros(count)
    np.maximum.at(best, owners, gains)
    regrets = best[owners] - gains
    leads = np.where(np.bincount(owners, lp.x, count) > 0, best, np.inf)
    np.minimum.at(leads, owners[lp.x < 1], regrets[lp.x < 1])

    basic = np.append(np.zeros(graph.edge_count, bool), np.ones(graph.vertex_count, bool))
    variables = np.append(np.arange(graph.edge_count), graph.edge_count + lp.rows)
    basic[variables] = False
    basic[variables[lp.basic]] = True
    edges, slacks = basic[: graph.edge_count], basic[graph.edge_count + items :]
    # A bidder's only basic variable can give way to its choice, and no item's price changes.
    tied = np.bincount(owners, edges, count) + slacks > 1
    edges[:] = np.where(tied[owners], edges, lp.x == 1)
    slacks[:] = np.where(tied, slacks, np.bincount(owners, lp.x, count) == 0)
    leads[tied] = 0
    numbers = lp.weights, lp.x, lp.remainder, basic, regrets, leads
    return _Sieve(graph, items, owners, *numbers, work.wall_deadline())


def _batch(sieve: _Sieve, task: tuple[float, Ints]) -> Floats:
    smaller, work = _SmallerLP(sieve, *task), Work.until(sieve.deadline)
    return np.array([smaller.gain(owner, work) for owner in task[1].tolist()])


class _SmallerLP:
    """The LP on the edges within `reach` of their bidder's choice, and those of the `removed`."""

    def __init__(self, sieve: _Sieve, reach: float, removed: Ints) -> None:
        graph, active = sieve.graph, sieve.leads <= reach
        active[removed] = True
        near = (sieve.regrets <= reach) | (sieve.x > 0) | sieve.basic[: graph.edge_count]
        free = active[sieve.owners] & near
        edges, kept = np.flatnonzero(free), ~free & (sieve.x == 1)
        is_row = np.append(np.ones(sieve.items, bool), active)
        left, part = graph.capacities - graph.loads(kept).astype(np.int64), graph.subgraph(edges)
        part = replace(part, capacities=left[is_row], vertices=(is_row.cumsum() - 1)[part.vertices])
        basic = np.flatnonzero(sieve.basic[np.append(free, is_row)])
        numbers = sieve.weights.take(edges), sieve.x[edges], sieve.remainder[edges]
        self._inputs = MarginalInputs(part, *numbers, basic, None, sieve.deadline)
        self._solver = Solver(part, options=_OPTIONS)
        self._start = self._solver.basis_of(basic, sieve.x[edges])
        self._sieve, self._edges, self._kept = sieve, edges, np.flatnonzero(kept)
        self._inside, self._out = np.flatnonzero(free | kept), np.flatnonzero(~free & ~kept)
        self._takes = graph.matrix().T[:, : sieve.items]

    def gain(self, owner: int, work: Work) -> float:
        """The others' gain, or NaN if floats leave doubt or the LP is too small."""
        gain, _, duals = in_floats(self._inputs, self._solver, self._start, self._span(owner), work)
        stand = self.choices_stand(duals[: self._sieve.items].clip(0), owner)
        return gain if stand and gain is not None else np.nan

    def solution(self, owner: int, work: Work) -> tuple[Floats, Floats]:
        """Every edge's share without a bidder, and every vertex's price."""
        own, x = np.arange(len(self._edges))[self._span(owner)], self._sieve.x.copy()
        self._solver.set_upper(own, 0)
        self._solver.restart(self._start)
        x[self._edges], duals = self._solver.solve(work)
        self._solver.set_upper(own, 1)
        prices = duals[: self._sieve.items].clip(0)
        utilities = self._gains(prices)[1]
        utilities[owner] = 0
        return x, np.append(prices, utilities)

    def choices_stand(self, prices: Floats, absent: int) -> bool:
        """Whether at these prices each edge held at 1 gains, and none held at 0 would be chosen."""
        gains, best = self._gains(prices)
        best[absent] = np.inf
        leads = np.append(best[self._sieve.owners[self._out]] - gains[self._out], gains[self._kept])
        return bool(leads.min(initial=np.inf) > NOISE * self._sieve.graph.weights.max())

    def _gains(self, prices: Floats) -> tuple[Floats, Floats]:
        """What each edge leaves its bidder, and each bidder's best among those that it may have."""
        sieve = self._sieve
        gains, best = sieve.graph.weights - self._takes @ prices, np.zeros(len(sieve.leads))
        np.maximum.at(best, sieve.owners[self._inside], gains[self._inside])
        return gains, best

    def _span(self, owner: int) -> slice:
        return slice(*self._sieve.owners[self._edges].searchsorted([owner, owner + 1]))
