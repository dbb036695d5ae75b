"""Check the greedy mechanisms by a replay of their pass."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from auction import Auction, Guarantee, Outcome
from auction.base.arrays import Ints
from auction.base.decimals import exact
from auction.base.text import quoted
from auction.model.hypergraph import Hypergraph
from auction.packing.greedy_pass import RULES, norms, rule_factors
from auction.workers.work import Work
from mechanisms.verifying.float_reading import rounded_bids, under_either
from mechanisms.verifying.record import Record

_NEAR, _TINY = 1e-9, 1e-305
"""Floats cannot order two ranks that are within this share, or this amount, of each other."""

Prices = dict[int, float]
"""The price above reserve of each winning bid, by its number in the market."""


def check_greedy(market: Auction, outcome: Outcome, work: Work | None = None) -> Iterator[str]:
    """Yield a line for each winner or critical price that a replay does not give."""
    record, rule = Record(market, outcome), stated_rule(market, outcome)
    yield from unknown_rule(rule) or replay_faults(
        record, lambda kind: kind(record, rule, work).prices()
    )


def promise(record: Record, outcome: Outcome) -> Guarantee:
    """What it guarantees on these bids."""
    market = record.market
    rule = stated_rule(market, outcome)
    if rule not in RULES or np.bincount(market.owners).max(initial=0) > 1:
        return Guarantee()
    quantity = record.graph.units.max(initial=1)
    return Guarantee("dominant-strategy", 1 + quantity * proven_factors(market)[rule])


def proven_factors(market: Auction) -> dict[int, float]:
    """Each rule's bound under the announced cap."""
    longest = min(len(market.items), market.rules.max_bundle_size or len(market.items))
    return rule_factors(market.supplies, longest)


def stated_rule(market: Auction, outcome: Outcome) -> int:
    """The rule that the outcome names, or else the default."""
    factors = proven_factors(market)
    return outcome.options.get("rule", min(RULES, key=factors.__getitem__))


def unknown_rule(rule: object) -> list[str]:
    return [] if rule in RULES else [f"options.rule is {quoted(rule)}, but must be 1, 2 or 3"]


class _GreedyReplay(ABC):
    """A pass over the edges of `graph`, which are the market's `bids`, in `order`."""

    def __init__(
        self, market: Auction, graph: Hypergraph, bids: Ints, rule: int, work: Work | None
    ) -> None:
        self.graph, self.work = graph, work or Work()
        self.bids, self.owners = bids.tolist(), market.owners[bids].tolist()
        self.items, self.units = graph.edge_lists(), graph.unit_lists()
        self.values, self.norms = graph.weights.tolist(), norms(graph, rule).tolist()
        self.ranks = [value / norm for value, norm in zip(self.values, self.norms, strict=True)]
        self.order = sorted(range(len(bids)), key=self.ranks.__getitem__, reverse=True)

    def prices(self) -> Prices:
        """The critical prices."""
        return {self.bids[edge]: price for edge, price in self.critical_prices().items()}

    def clarke(self) -> Prices:
        """What the others gain in a pass without each winner."""
        winners, prices = self.critical_prices().keys(), {}
        for winner in winners:
            instead = self.critical_prices(absent=self.owners[winner]).keys()
            prices[self.bids[winner]] = self.gain(instead - winners, winners - instead - {winner})
        return prices

    @staticmethod
    @abstractmethod
    def total(values: list[float]) -> Fraction | float:
        """The sum of some bids."""

    @abstractmethod
    def gain(self, added: set[int], dropped: set[int]) -> float:
        """The change in value above reserve."""

    def critical_prices(self, absent: int = -1) -> dict[int, float]:
        """Each winning edge's price: where it would rank with the first bid that it keeps out."""
        left, served, prices = self.graph.capacities.tolist(), {absent}, {}
        unpriced: list[dict[int, int]] = [{} for _ in left]
        for done, edge in enumerate(self.order):
            if done % 20_000 == 0:
                self.work.step("Replaying the pass", done, len(self.order))
            if self.owners[edge] in served:
                continue
            wants = list(zip(self.items[edge], self.units[edge], strict=True))
            lacks = [(unpriced[item], n - left[item]) for item, n in wants if n > left[item]]
            if not lacks:
                served.add(self.owners[edge])
                prices[edge] = 0.0
                for item, units in wants:
                    left[item] -= units
                    unpriced[item][edge] = units
                continue
            fewest, _ = min(lacks, key=lambda lack: len(lack[0]))
            for winner in list(fewest):
                if all(holders.get(winner, 0) >= units for holders, units in lacks):
                    prices[winner] = self.values[edge] * (self.norms[winner] / self.norms[edge])
                    for item in self.items[winner]:
                        del unpriced[item][winner]
        return prices


class _FloatReplay(_GreedyReplay):
    """Floats order the bids and add them up, and a bid of 0 has its turn."""

    def __init__(self, record: Record, rule: int, work: Work | None) -> None:
        eligible = rounded_bids(record.market)
        super().__init__(record.market, eligible.item_graph, eligible.bids, rule, work)

    @staticmethod
    def total(values: list[float]) -> float:
        return math.fsum(values)

    def gain(self, added: set[int], dropped: set[int]) -> float:
        return math.fsum([*(self.values[n] for n in added), *(-self.values[n] for n in dropped)])


class _ExactReplay(_GreedyReplay):
    """Fractions order the bids that floats cannot tell apart, and add bids up."""

    def __init__(self, record: Record, rule: int, work: Work | None) -> None:
        super().__init__(record.market, record.graph, record.bids, rule, work)
        self.amounts, self.rule = record.amounts, rule
        offered = record.market.values[record.bids].tolist()
        self.order = [edge for edge in self.order if offered[edge] > 0]
        if not record.exact:  # the record then holds the bids that only round to their reserves
            short = {edge for edge in self.order if self._is_short(record, edge)}
            self.order = [edge for edge in self.order if edge not in short]
        self._settle_near_ties()

    def _is_short(self, record: Record, edge: int) -> bool:
        if self.amounts.whole[edge]:
            return False
        (bundle, value), prices = record.bid(edge), record.market.rules.reserve_prices
        return exact(value) < sum(exact(prices.get(item, 0)) * n for item, n in bundle.items())

    def _settle_near_ties(self) -> None:
        supplies, whole = self.graph.capacities.tolist(), self.amounts.whole.tolist()

        @cache
        def square(value: int, shares: tuple[tuple[int, int], ...]) -> Fraction:
            return Fraction(value**2) / sum(Fraction(*share) for share in shares)

        def squared_rank(edge: int) -> Fraction:
            items, units = self.items[edge], self.units[edge]
            if self.rule == 1:
                stock = map(supplies.__getitem__, items)
                return square(whole[edge], tuple(zip(units, stock, strict=True)))
            return square(whole[edge], ((sum(units) if self.rule == 2 else len(items) ** 2, 1),))

        ranks = np.array(self.ranks)[self.order]
        gaps = np.flatnonzero(ranks[1:] < ranks[:-1] * (1 - _NEAR) - _TINY) + 1
        for low, high in pairwise([0, *gaps.tolist(), len(ranks)]):
            if high - low > 1:
                run = sorted(self.order[low:high])
                self.order[low:high] = sorted(run, key=squared_rank, reverse=True)

    @staticmethod
    def total(values: list[float]) -> Fraction:
        return sum(map(exact, values), Fraction())

    def gain(self, added: set[int], dropped: set[int]) -> float:
        return float(self.amounts.total([*added]) - self.amounts.total([*dropped]))


ReplayKind = type[_ExactReplay] | type[_FloatReplay]


def replay_faults(record: Record, replay: Callable[[ReplayKind], Prices]) -> list[str]:
    def under(kind: ReplayKind) -> Iterator[str]:
        yield from _compare(record, replay(kind))

    malformed = record.malformed(certain=True)
    return malformed or under_either(under(_ExactReplay), under(_FloatReplay), record.exact)


def _compare(record: Record, prices: Mapping[int, float]) -> Iterator[str]:
    market, owners = record.market, record.market.owners
    due = {owners[bid]: bid for bid in prices}
    for row, edge in enumerate(record.edges.tolist()):
        winner, bid = due.get(record.owners[edge]), record.bids[edge]
        if winner is None or (winner != bid and market.bid(winner) != market.bid(bid)):
            yield f"{record.name(edge)} wins, but the greedy pass turns it down"
        else:
            del due[record.owners[edge]]
            yield from record.wrong_payment(row, prices[winner], _TINY if prices[winner] else 0.0)
    for edge in record.bids.searchsorted(sorted(due.values())).tolist():
        yield f"{record.name(edge)} has no entry, but wins in the greedy pass"
