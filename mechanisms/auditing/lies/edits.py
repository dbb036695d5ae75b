"""The small changes from which lies are built."""

import random
from collections.abc import Iterator

from auction import Auction
from auction.base.arrays import row_sums
from auction.base.limits import MAX_UNITS, MAX_VALUE
from auction.model.bids import BidArrays
from mechanisms.auditing.bid_lists import (
    BidList,
    Bundle,
    as_written,
    like,
    merged,
    size_of,
    top_value,
)

_NEIGHBOURS = 40


def scaled(bid_list: BidList, factor: float) -> BidList:
    return like(bid_list, tuple([(bundle, value * factor) for bundle, value in bid_list]))


def shifted(bid_list: BidList, amount: float) -> BidList:
    return like(bid_list, tuple([(bundle, max(value + amount, 0.0)) for bundle, value in bid_list]))


def replaced(bid_list: BidList, position: int, *bids: tuple[Bundle, float]) -> BidList:
    """The bid list with these bids, or none, in place of the one at `position`."""
    return like(bid_list, (*bid_list[:position], *bids, *bid_list[position + 1 :]))


def by_value(bid_list: BidList) -> list[int]:
    """The positions of the bids, highest value first."""
    return sorted(range(len(bid_list)), key=lambda position: -bid_list[position][1])


def _by_unit_cost(offers: BidList) -> list[int]:
    return sorted(range(len(offers)), key=lambda at: offers[at][1] / max(size_of(offers[at][0]), 1))


class Mutator:
    """Random changes to a bid list, drawn from what this market offers."""

    def __init__(
        self,
        market: Auction,
        truth: BidList,
        rng: random.Random,
        won: Bundle = (),
        taken: Bundle = (),
    ) -> None:
        """With honest bids, the bidder has `won` a bundle, and its rivals have `taken` one."""
        self.truth, self.rng, self.won, self._taken = truth, rng, won, taken
        bids, held = as_written(market), dict(won)
        self.buying = market.rules.side == "buy"
        order = _by_unit_cost(truth) if self.buying else by_value(truth)
        self.ranked = sorted(order, key=lambda at: not any(i in held for i, _ in truth[at][0]))
        """The positions of the true bids: those on any item `won` first, and then the strongest."""
        self.supplies: list[int] = market.supplies.tolist()
        self.multi_unit = market.rules.multi_unit_bids is not False
        on_sale = min(sum(self.supplies) if self.multi_unit else len(self.supplies), MAX_UNITS)
        announced = market.rules.max_bundle_size
        self.largest = min(announced or on_sale, on_sale)
        """The most units in a bundle that can win. An offer is trimmed, so it may be any size."""
        if self.buying:
            self.largest = min(sum(self.supplies), MAX_UNITS)
        sizes = row_sums(bids.bundle_starts, bids.bundle_units)
        self.cap = announced or max(min(int(sizes.max(initial=1)), on_sale), 1)
        """The size that most lies keep to."""
        self.market_total = float(bids.values.sum())
        elsewhere = market.rules.reserve_prices.values() if self.buying else ()
        self.market_top = max([float(bids.values.max(initial=0)), *elsewhere]) or 1.0
        self.top = top_value(truth) or self.market_top
        self.rivals = _some_bids(bids, rng)
        self._edits = (
            *(self._nudge_one, self._nudge_one, self._nudge_all, self._shift, self._revalue),
            *(self._reshape, self._reshape, self._drop, self._add, self._restore, self._reorder),
        )

    def stronger(self, factor: float) -> float:
        """The factor that makes a bid this many times as strong. A supplier asks less."""
        return 1 / factor if self.buying else factor

    def hopeless(self, share: float) -> float:
        """A value that is weak by this share: far below the bidder's, or far above any price."""
        return min(self.market_top / share, MAX_VALUE) if self.buying else share * self.top

    def edited(self, bid_list: BidList) -> BidList:
        """The bid list after one random change."""
        if not bid_list:
            return self._add(bid_list, 0)
        return like(
            bid_list, self.rng.choice(self._edits)(bid_list, self.rng.randrange(len(bid_list)))
        )

    def grown(self, bundle: Bundle) -> Iterator[Bundle]:
        """The bundle with one more unit, each way that the supply allows, in random order."""
        held, count = dict(bundle), len(self.supplies)
        for item in self.rng.sample(range(count), min(count, _NEIGHBOURS)):
            if held.get(item, 0) < (self.supplies[item] if self.multi_unit else 1):
                yield merged(bundle, ((item, 1),))

    def shrunk(self, bundle: Bundle) -> list[Bundle]:
        """The bundle with one unit less, each way that leaves something."""
        chosen = self.rng.sample(bundle, min(len(bundle), _NEIGHBOURS))
        return [less for item, _ in chosen if (less := merged(bundle, ((item, -1),)))]

    def uncontested(self, bundle: Bundle) -> Iterator[Bundle]:
        """The parts of a bundle left by the rivals' winnings, and by one more bid of theirs."""
        strongest = sorted(
            (bid for bid in self.rivals if bid not in self.truth), key=lambda b: -b[1]
        )
        for extra in ((), *(other for other, _ in strongest)):
            taken = dict(merged(self._taken, extra))
            yield merged(tuple((i, min(n, self.supplies[i] - taken.get(i, 0))) for i, n in bundle))

    def filled(self, bundle: Bundle, size: int) -> Bundle:
        """The bundle, padded at random up to `size` units."""
        for _ in range(min(size - sum([units for _, units in bundle]), _NEIGHBOURS)):
            bundle = self._one_more(bundle)
        return bundle

    def any_bundle(self) -> Bundle:
        """A rival's bundle, a true one with or without padding, or a random one."""
        roll = self.rng.random()
        if roll < 0.25 and self.rivals:
            return self.rng.choice(self.rivals)[0]
        start = self.rng.choice(self.truth)[0] if roll < 0.6 and self.truth else ()
        most = max(self.largest, self.cap) if self.rng.random() < 0.1 else self.cap
        return self.filled(start, self.rng.randint(1, most))

    def any_value(self) -> float:
        """Nothing, a rival's value, or anything from far below the truth to far above it."""
        roll = self.rng.random()
        if roll < 0.08:
            return 0.0
        if roll < 0.25 and self.rivals:
            return self.rng.choice(self.rivals)[1]
        if roll < 0.7:
            return self.top * self.rng.uniform(0, 1.5)
        return self.top * 10 ** self.rng.uniform(-3, 3)

    def _one_more(self, bundle: Bundle) -> Bundle:
        held = dict(bundle)
        for _ in range(8 if self.supplies else 0):
            item = self.rng.randrange(len(self.supplies))
            if held.get(item, 0) < (self.supplies[item] if self.multi_unit else 1):
                return merged(bundle, ((item, 1),))
        return bundle

    def _factor(self) -> float:
        return 2 ** (self.rng.choice((-1, -1, 1)) * 10 ** self.rng.uniform(-2.5, 0.5))

    def _nudge_one(self, bid_list: BidList, position: int) -> BidList:
        bundle, value = bid_list[position]
        return replaced(bid_list, position, (bundle, value * self._factor()))

    def _nudge_all(self, bid_list: BidList, position: int) -> BidList:
        return scaled(bid_list, self._factor())

    def _shift(self, bid_list: BidList, position: int) -> BidList:
        value = bid_list[position][1]
        scale = value or (self.top if self.buying else 0.0)
        return shifted(bid_list, scale * (self._factor() - 1))

    def _revalue(self, bid_list: BidList, position: int) -> BidList:
        return replaced(bid_list, position, (bid_list[position][0], self.any_value()))

    def _reshape(self, bid_list: BidList, position: int) -> BidList:
        (bundle, value), roll = bid_list[position], self.rng.random()
        if roll < 0.5 and bundle:
            bundle = merged(bundle, ((self.rng.choice(bundle)[0], -1),))
        if roll > 0.25 or not bundle:
            bundle = self._one_more(bundle)
        return replaced(bid_list, position, (bundle, value))

    def _drop(self, bid_list: BidList, position: int) -> BidList:
        return replaced(bid_list, position) if self.rng.random() < 0.7 else (bid_list[position],)

    def _add(self, bid_list: BidList, position: int) -> BidList:
        place = self.rng.choice((0, len(bid_list)))
        return (*bid_list[:place], (self.any_bundle(), self.any_value()), *bid_list[place:])

    def _restore(self, bid_list: BidList, position: int) -> BidList:
        return replaced(bid_list, position, self.rng.choice(self.truth or bid_list))

    def _reorder(self, bid_list: BidList, position: int) -> BidList:
        return (bid_list[position], *replaced(bid_list, position))


def _some_bids(market: BidArrays, rng: random.Random) -> BidList:
    count, starts = len(market.values), market.bundle_starts
    bids = []
    for number in rng.sample(range(count), min(count, _NEIGHBOURS)):
        span = slice(starts[number], starts[number + 1])
        items, units = market.bundle_items[span].tolist(), market.bundle_units[span].tolist()
        bids.append((tuple(zip(items, units, strict=True)), float(market.values[number])))
    return tuple(bids)
