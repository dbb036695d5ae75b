"""Check a lottery over languages that are not expanded, on a few bundles that decide every LP."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from auction import Auction, Outcome, SolverError
from auction.demand.bidders import valuations
from auction.demand.configuration import ConfigurationLP
from auction.demand.valuation import price_of, reserve_prices
from auction.model.eligible import Eligible
from auction.workers.work import Work
from mechanisms.common.stand_ins import Union, eligible_unions
from mechanisms.verifying.entries import read_wins
from mechanisms.verifying.lottery_prices import Range, check_lottery
from mechanisms.verifying.record import Record, named


class _Unions(Record):
    """A record whose edges are unions at their values without rounding."""

    def __init__(self, eligible: Eligible, outcome: Outcome, edges: list[int]) -> None:
        self.market, self.entries, self.exact = eligible.market, outcome.lottery.entries, True
        self.bids, self.owners, self.graph = eligible.bids, eligible.owners, eligible.item_graph
        self.reserves, self.values = eligible.reserves, eligible.values
        self._surpluses, self.strays = eligible.exact, []
        self.edges = np.array(edges, dtype=np.int64)


def check_by_demand(
    market: Auction, outcome: Outcome, factor: int, work: Work, held_back: int = 0
) -> Iterator[str]:
    """The check of the odds and prices, on the entries and the bundles of some exact optima.

    Those are an optimum with everyone and one without each bidder that has a share, so the LPs on
    these bundles alone have the same values as the LPs on all. Each LP leaves `held_back` units of
    every item unsold.
    """
    reserves, (wins, faults) = reserve_prices(market), read_wins(market, outcome)
    entries = [(win.owner, market.scope.bundle(win.won.units), win.won.bid) for win in wins]
    if faults := faults or [
        f"{named(entry)} cannot win, since it is below the reserve price"
        for entry, (_, bundle, value) in zip(outcome.lottery.entries, entries, strict=True)
        if value < price_of(bundle, reserves)
    ]:
        yield from faults
        return
    work.step("Solving the LP")
    bidders = valuations(market)
    lp = ConfigurationLP(market, bidders, work, held_back)
    demands = filter(None, (bidder.demand(lp.prices, work=work) for bidder in bidders))
    stock = tuple(enumerate((market.supplies - held_back).tolist()))
    bound = price_of(stock, lp.prices) - price_of(stock, reserves)
    if sum((choice.gain for choice in demands), bound) != lp.value:
        raise SolverError("the verifier could not certify the solution of its own LP")

    unions: set[Union] = {*entries, *(share[:3] for share in lp.shares)}
    owners = sorted({owner for owner, _, _ in unions})
    for done, owner in enumerate(owners):
        work.step("Checking prices", done, len(owners))
        unions.update(share[:3] for share in lp.shares_without(owner))
    edges = {union: edge for edge, union in enumerate(sorted(unions))}
    record = _Unions(eligible_unions(market, edges), outcome, [edges[each] for each in entries])
    items = replace(record.graph, capacities=market.supplies - held_back)
    yield from check_lottery(record, [Range(record, work, factor, items=items)], work)
