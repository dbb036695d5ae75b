"""One batch as auctions of its own, whose supplies are the stock and whose reserves the prices."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from auction import Additive, Auction, Bid, Divisible, OrOfXor, Schedule
from auction.base.arrays import Flags, Floats, Ints, offsets, row_sums
from auction.model.hypergraph import Hypergraph
from auction.model.schedules import Language, Line
from auction.workers.work import Work
from mechanisms.batch_vcg.turns import TurnOrder

_FEW_OFFERS = 32
"""Sets of rivals share an auction up to this many offers, since each auction has a fixed cost."""


def batch_auctions(
    turn_order: TurnOrder, first: int, last: int, prices: Floats, left: Ints
) -> Iterator[Auction]:
    """The turns from `first` up to `last`, in auctions that compete for nothing with each other.

    So VCG in each is VCG in the batch. Only offers that could not win are left out. No auction
    holds anything of another batch, which could otherwise sway the choice among ties.
    """
    offers, edges = (
        turn_order.offers,
        turn_order.edges[turn_order.starts[first] : turn_order.starts[last]],
    )
    graph = offers.graph.subgraph(edges)
    worthy = ~priced_out(turn_order, edges, prices) & (
        (graph.weights > 0) | turn_order.may_be_lifted[edges]
    )
    kept = np.flatnonzero(turn_order.available(edges, left) & worthy)
    edges, graph = edges[kept], graph.subgraph(kept)
    held: list[int] = []
    for rivals in _rivals(graph, offers.owners[edges], graph.loads(offers.upper[edges]) > left):
        if held and len(held) + len(rivals) > _FEW_OFFERS:
            yield _auction(turn_order, np.sort(held), prices, left)
            held = []
        held += edges[rivals].tolist()
    if held:
        yield _auction(turn_order, np.sort(held), prices, left)


def priced_out(turn_order: TurnOrder, edges: Ints, prices: Floats) -> Flags:
    """The offers that are plainly below their prices. An auction compares the rest exactly."""
    graph = turn_order.offers.graph.subgraph(edges)
    return (graph.weights < graph.costs(prices) * (1 - 1e-9) - 1e-300) & ~turn_order.may_be_lifted[
        edges
    ]


def _rivals(graph: Hypergraph, owners: Ints, scarce: Flags) -> list[Ints]:
    """The edges, in sets that share neither a bidder nor a scarce item."""
    cells = scarce[graph.vertices]
    starts = offsets(row_sums(graph.starts, cells))
    links = replace(graph, starts=starts, vertices=graph.vertices[cells], units=graph.units[cells])
    bidders, groups = np.unique(owners, return_inverse=True)
    return links.with_groups(groups, np.ones(len(bidders), np.int64)).linked_edges()


def _auction(turn_order: TurnOrder, edges: Ints, prices: Floats, left: Ints) -> Auction:
    market, offers = turn_order.market, turn_order.offers
    items = np.unique(offers.graph.subgraph(edges).vertices)
    names = [market.items[item] for item in items.tolist()]
    bidders = {
        market.bidders[owner]: _language(turn_order, owner, list(own))
        for owner, own in groupby(edges.tolist(), offers.owners.item)
    }
    rules = replace(
        market.rules, reserve_prices=dict(zip(names, prices[items].tolist(), strict=True))
    )
    return Auction(dict(zip(names, left[items].tolist(), strict=True)), bidders, rules)


def _language(turn_order: TurnOrder, owner: int, edges: list[int]) -> Any:
    """Some of one bidder's offers, as it wrote them."""
    market, offers = turn_order.market, turn_order.offers
    own, first = market.schedules.of(owner), market.schedules.lines.bid_starts[owner]
    lines, named = own.lines, market.scope.named
    kept = [
        [lines[offers.eligible.bids[edge] - first] for edge in group]
        for _, group in groupby(edges, offers.groups.item)
    ]
    if own.language == Language.SCHEDULE:
        ranges = [[_range(named(line.bundle), line) for line in group] for group in kept]
        return Schedule(ranges, own.capacity or None, own.fixed, own.discounts)
    groups = [[Bid(named(line.bundle), line.value) for line in group] for group in kept]
    bids = [bid for group in groups for bid in group]
    if kept[0][0].divisible:
        return Divisible(bids, own.language == Language.EXCLUSIVE_DIVISIBLE)
    if own.language == Language.ADDITIVE:
        values = {item: bid.value for bid in bids for item in bid.bundle}
        return Additive(values, own.capacity or None)
    return bids if len(groups) == 1 else OrOfXor(groups)


def _range(bundle: dict[str, int], line: Line) -> dict[str, Any]:
    steps = {"from": line.least, "to": line.most}
    return {"bundle": bundle, "value": line.value, **steps, "fixed": line.fixed}


def within(work: Work, stage: str, done: int, total: int) -> Work:
    """The same limits for one of the auctions, whose steps all report the progress of the whole."""
    inner = copy(work)
    inner.progress = lambda *_: work.step(stage, done, total)
    return inner
