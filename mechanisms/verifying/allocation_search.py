"""The verifier's integer programs, which do not go to the mechanisms' own search."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from auction.base.arrays import Flags, Ints, row_sums
from auction.base.decimals import Amounts
from auction.lp.highs import FEW_UNITS
from auction.lp.rational.vertex import Vertex
from auction.model.hypergraph import Hypergraph
from auction.winner_determination.set_packing.by_highs import (
    SMALL,
    floats_suffice,
    highs_packing,
    least_step,
)
from auction.workers.work import Work
from mechanisms.verifying.certified_lp import certified_optimum
from mechanisms.verifying.record import Record

_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_PROVING = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS} | {
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
"""On the few edges that are left to search, heuristics and cuts cost more than they save."""
_OWN_NODES = 300
"""Nodes after which HiGHS is also given parts with many units of an item."""


class Allocations:
    """The allocations of a market."""

    def __init__(self, record: Record, work: Work) -> None:
        self.record, self.work = record, work
        self.graph = record.graph.with_groups(
            record.owners, np.ones(len(record.market.bidders), dtype=np.int64)
        )
        self._searched = _with_headcount(self.graph, record)

    def blur(self, weights: Amounts) -> float:
        """The gain that a search may overlook under these weights."""
        return weights.blur if len(weights) > SMALL else 0.0

    def tied(self, weights: Amounts) -> float:
        """How far an honest outcome's total may fall short of the best."""
        return self.blur(weights) if self.record.exact else weights.blur

    def fits(self, edges: Ints) -> bool:
        """Whether these bids can all win together."""
        counts = np.bincount(edges, minlength=self.graph.edge_count)
        return bool((self.graph.loads(counts) <= self.graph.capacities).all())

    def best(self, weights: Amounts, claim: Fraction) -> Ints:
        """The edges of a best allocation under `weights`, whose total is said to be `claim`.

        The LP's prices rule out each edge that is in no allocation as good as the claim, which
        leaves little to search. A false claim costs a second search, and never a wrong answer.
        """
        margin = Fraction(4 * self.tied(weights)) + abs(claim) / 10**11
        found = self._search(weights, claim - margin)
        return found if weights.total(found) >= claim - margin else self._search(weights, 0)

    def _search(self, weights: Amounts, floor: Fraction | int) -> Ints:
        """Branch and bound on exact LPs, for the best allocation if it is worth `floor` or more."""
        graph, grain = self._searched.with_weights(weights.floats()), weights.step * weights.unit
        best, nodes = np.zeros(0, dtype=np.int64), 0
        stack = [(best, np.flatnonzero(weights.whole > 0))]
        while stack:
            self.work.seconds_left()
            (taken, free), nodes = stack.pop(), nodes + 1
            held = np.bincount(taken, minlength=graph.edge_count)
            room = graph.capacities - graph.loads(held).astype(np.int64)
            if (room < 0).any():
                continue
            free = free[row_sums(graph.starts, graph.units > room[graph.vertices])[free] == 0]
            part = replace(graph.subgraph(free), capacities=room).compact()
            left, lp = weights.take(free), None
            if nodes == 1 or (chosen := self._by_highs(part, left, weights, nodes)) is None:
                lp = certified_optimum(part, left, self.work)
                chosen = lp.shares.whole == lp.shares.unit.denominator
            if (total := weights.total(taken) + left.total(chosen)) > weights.total(best):
                best, floor = np.append(taken, free[chosen]), max(floor, total + grain)
            if lp and lp.value > left.total(chosen):
                spare = weights.total(taken) + lp.value - floor
                for take, keep in _branches(lp, chosen, spare, first=nodes == 1):
                    stack.append((np.append(taken, free[take]), free[keep]))
        return np.sort(best)

    def _by_highs(
        self, part: Hypergraph, left: Amounts, every: Amounts, nodes: int
    ) -> Flags | None:
        blur = self.blur(every)
        few = part.units.max(initial=0) <= FEW_UNITS
        if len(left) == 0 or not (floats_suffice(left, blur) and (few or nodes > _OWN_NODES)):
            return None
        return highs_packing(part, least_step(left, blur), self.work, options=_PROVING)


def _with_headcount(graph: Hypergraph, record: Record) -> Hypergraph:
    """Twenty units hold only six bundles of three, which a search takes very long to find out."""
    if not graph.edge_count:
        return graph
    stock, least = int(record.graph.compact().capacities.sum()), int(record.sizes.min())
    if stock % least == 0 or np.median(record.sizes) > least:
        return graph
    return graph.with_groups(np.zeros(graph.edge_count, np.int64), np.array([stock // least]))


def _branches(lp: Vertex, whole: Flags, spare: Fraction, first: bool) -> list[tuple[Flags, Flags]]:
    """The edges to take and those to keep free, in each part that may still hold the best."""
    if spare < 0:
        return []
    weights, margins = lp.weights.whole, lp.margins.whole[: len(whole)]
    open_ = abs(margins) <= spare // lp.margins.unit
    take = whole & ~open_
    if first:
        return [(take, open_)]
    # An edge that dwarfs most others goes first, since it keeps them all from HiGHS.
    ranked = sorted(np.flatnonzero(open_).tolist(), key=weights.__getitem__)
    middle = weights[ranked[len(ranked) // 2]]
    huge = [edge for edge in ranked if weights[edge] > 1000 * middle]
    tiny = [edge for edge in ranked if weights[edge] * 10**6 < middle]
    outliers = (tiny + huge) if len(ranked) > SMALL >= 4 * len(tiny + huge) else []
    fractional = [edge for edge in ranked if lp.amounts.whole[edge] and not whole[edge]]
    edge = np.arange(len(whole)) == (outliers or fractional)[-1]
    return [(take, open_ & ~edge), (take | edge, open_ & ~edge)]
