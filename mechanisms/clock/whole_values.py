"""The clock's questions to every bidder, counted. A function in tables is asked, and not listed."""

from collections.abc import Iterator

from auction import Auction
from auction.base.arrays import Floats
from auction.base.decimals import exact
from auction.demand.tables import TableDemand
from auction.model.bundles import Bundle
from auction.model.languages.functions import tables_among
from auction.workers.work import Work
from mechanisms.clock.proxies import Proxies
from mechanisms.clock.sealed import ValuedBundle


def listed_part(market: Auction) -> Auction:
    """The market in full, in which a bidder with tables has no bids."""
    full = market.in_full
    return (
        full.with_bidders(dict.fromkeys(full.value_functions, ())) if full.value_functions else full
    )


class WholeProxies(Proxies):
    """`queries` has a demand for each bidder asked in a round, and a value for each sealed bid."""

    def __init__(self, market: Auction, work: Work) -> None:
        super().__init__(listed_part(market), work)
        self.queries = {"value": 0, "demand": 0}
        self._tables = {
            market.position(name): (function, TableDemand(function, market.scope))
            for name, function in tables_among(market.value_functions).items()
        }

    def demands(self, prices: Floats, owners: list[int]) -> Iterator[ValuedBundle]:
        self.queries["demand"] += len(owners)
        for valued in super().demands(prices, owners):
            if (owner := valued.owner) in self._tables:
                valued = self._valued(owner, self._tables[owner][1].best(prices))
            yield valued

    def most_profitable(self, prices: Floats, count: int) -> Iterator[ValuedBundle]:
        bids = list(super().most_profitable(prices, count))
        for owner, (_, demand) in self._tables.items() if count else ():
            bids += (self._valued(owner, bundle) for bundle, _ in demand.ranked(prices, count))
        self.queries["value"] += len(bids)
        return iter(bids)

    def _valued(self, owner: int, bundle: Bundle) -> ValuedBundle:
        value = self._tables[owner][0].value(self.market.scope.named(bundle))
        return ValuedBundle(owner, bundle, exact(value))
