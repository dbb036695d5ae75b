"""The bundles that win under the bidders' whole value functions, which their lists may lack.

A market that lists these bundles has the same optimum, and with `marginals` the same optimum
without each bidder. So any rule that needs only those can run on plain lists of bids.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from auction.base.errors import InputError
from auction.model.bundles import Bundle
from auction.model.eligible import eligible_bids
from auction.model.languages.expansion import xor_lists
from auction.model.languages.functions import tables_among
from auction.model.market import Auction, counting_queries
from auction.winner_determination.formulation import Formulation
from auction.winner_determination.offers import offers_of
from auction.winner_determination.programs.search import Search
from auction.winner_determination.set_packing.subsets import best_by_subsets, suits_subsets
from auction.winner_determination.table_blocks import TableBlocks
from auction.winner_determination.table_lines import table_offers
from auction.workers.work import Work

OwnedBundle = tuple[int, Bundle]
_MOST_LISTED = 50_000
"""The bids in full beyond which the integer program takes minutes."""


def has_functions(market: Auction) -> bool:
    """Whether this is a sale with whole value functions, none of which is too long to read."""
    try:
        return market.rules.side == "sell" and bool(market.value_functions and market.in_full)
    except InputError:
        return False


def is_within_reach(market: Auction) -> bool:
    """Whether the optimum of the whole functions can be expected in seconds."""
    if not has_functions(market):
        return False
    full = market.in_full
    return by_subsets(full) or len(full.schedules.lines.values) <= _MOST_LISTED


def by_subsets(full: Auction) -> bool:
    """Whether a market in full is a plain sale of a few single items."""
    plain = not (full.value_functions or full.rules.all_constraints) and full.expands_cheaply
    return plain and suits_subsets(full.supplies, len(full.bidders))


def winning_bundles(market: Auction, work: Work, *, marginals: bool = False) -> list[OwnedBundle]:
    """What bidders with a function win in one best award, and in one without each winner."""
    work.step("Finding the best allocation of the whole value functions")
    full = market.in_full
    if by_subsets(full):
        won = _from_subsets(full, work, marginals)
    elif blocks := TableBlocks.of(full):
        won = _from_blocks(blocks, work, marginals)
    else:
        won = _from_program(full, work, marginals)
    return sorted({each for each in won if market.bidders[each[0]] in market.value_functions})


def with_bundles(market: Auction, bundles: Iterable[OwnedBundle], *, sample: bool) -> Auction:
    """The market of lists alone, in which bidders with a function bid their values for these.

    They come after the whole `sample`, or else after only its highest bid.
    """
    market, lists = counting_queries(market, None), {}
    for name in market.value_functions:
        bids = market.bids(name)
        bids = bids if sample or not bids else (max(bids, key=lambda bid: bid.value),)
        lists[market.position(name)] = [(market.scope.bundle(b.bundle), b.value) for b in bids]
    for owner, bundle in bundles:
        if owner in lists:
            bid = bundle, market.value(market.bidders[owner], market.scope.named(bundle))
            lists[owner] += [bid] * (bid not in lists[owner])
    written = market.as_written.with_bidders(list(lists), xor_lists(lists.values()))
    return market.with_schedules(written)


def _from_subsets(full: Auction, work: Work, marginals: bool) -> Iterator[OwnedBundle]:
    eligible = eligible_bids(full)
    graph, owners = eligible.item_graph, eligible.owners
    edges = best_by_subsets(graph, owners, graph.weights, work)
    winners: list[int] = owners[edges].tolist() if marginals else []
    for done, owner in enumerate(winners):
        work.step("Pricing", done, len(winners))
        edges += best_by_subsets(graph, owners, graph.weights * (owners != owner), work)
    for edge in edges:
        yield int(owners[edge]), full.scope.bundle(full.bid(eligible.bids[edge]).bundle)


def _from_blocks(blocks: TableBlocks, work: Work, marginals: bool) -> Iterator[OwnedBundle]:
    yield from (winners := blocks.best(work)).items()
    for done, owner in enumerate(winners if marginals else ()):
        work.step("Pricing", done, len(winners))
        yield from blocks.best(work, without=owner).items()


def _from_program(full: Auction, work: Work, marginals: bool) -> Iterator[OwnedBundle]:
    offers = table_offers(full) if tables_among(full.value_functions) else offers_of(full)
    search, graph = Search(Formulation(offers).program, work), offers.graph
    if (best := search.best()) is None:
        return
    points = [best]
    for _, changes in search.without_each(best).values() if marginals else ():
        points.append(best.copy())
        for change in changes:
            points[-1][change.columns] += change.amounts
    for point in points:
        held: dict[int, Counter[int]] = defaultdict(Counter)
        for offer in np.flatnonzero(point[: len(offers.upper)]).tolist():
            span = slice(*graph.starts[offer : offer + 2])
            cells = zip(graph.vertices[span].tolist(), graph.units[span].tolist(), strict=True)
            held[int(offers.owners[offer])].update(dict(cells))
        yield from ((owner, tuple(sorted(units.items()))) for owner, units in held.items())
