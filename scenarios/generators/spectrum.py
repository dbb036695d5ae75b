"""What GSVM and LSVM share: bidders with a value for every bundle, written as exclusive bids."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice
from typing import NamedTuple

from numpy.random import Generator

from auction.base.limits import MAX_BIDS
from auction.model.languages.synergy import Synergy
from scenarios.generators.base import Bids, DrawnBids, ValueModel, as_columns, check_size
from scenarios.generators.parameters import choice, switch, whole

Bundle = tuple[int, ...]


class SpectrumBidder(NamedTuple):
    """A bidder's value for any bundle of at most `limit` of its `items`.

    `base` and `factor` give the same function in the form that a file can hold.
    """

    name: str
    items: Sequence[int]
    limit: int
    value: Callable[[Bundle], float]
    base: Mapping[int, float]
    factor: Callable[[int], float]


@dataclass(frozen=True)
class SpectrumModel(ValueModel):
    """Each bidder bids on all of its bundles, or on `bids_per_bidder` where it has more."""

    bids_per_bidder: int = whole(4095, 1, MAX_BIDS, "The most bundles on which a bidder bids.")
    order: str = choice(
        ("random", "increasing", "decreasing"), "Which bundles a bidder with more takes, by size."
    )
    legacy: bool = switch("As SATS before 0.7: items of no interest count towards synergies.")

    def written_out(
        self, random: Generator, cap: int, items: list[str], valuations: list[SpectrumBidder]
    ) -> DrawnBids:
        """The bidders' bids on bundles within the cap."""
        counts = [
            {size: math.comb(len(v.items), size) for size in range(1, min(cap, v.limit) + 1)}
            for v in valuations
        ]
        quotas = [self._quotas(random, of_size) for of_size in counts]
        check_size(
            sum(sum(quota.values()) for quota in quotas),
            sum(size * bids for quota in quotas for size, bids in quota.items()),
        )
        bidders: list[Bids] = []
        for valuation, quota in zip(valuations, quotas, strict=True):
            groups = (self._bundles(random, valuation.items, *pair) for pair in quota.items())
            bidders.append([(b, valuation.value(b)) for b in chain.from_iterable(groups)])
        functions = {
            v.name: Synergy(
                {items[item]: v.base.get(item, 0.0) for item in v.items},
                tuple(v.factor(size + 1) for size in range(v.limit)),
                self.adjoining(items, v.items),
            )
            for v, count, quota in zip(valuations, counts, quotas, strict=True)
            if sum(quota.values()) < sum(count.values())
        }
        drawn = as_columns(items, [valuation.name for valuation in valuations], bidders)
        return drawn._replace(functions=functions)

    def adjoining(
        self, names: list[str], items: Sequence[int]
    ) -> tuple[tuple[str, str], ...] | None:
        """The pairs of these items that are neighbours, if only neighbours have synergies."""
        return None

    def _quotas(self, random: Generator, available: dict[int, int]) -> dict[int, int]:
        """How many bundles of each size a bidder takes."""
        sizes, total = (
            sorted(available, reverse=self.order == "decreasing"),
            sum(available.values()),
        )
        if self.order == "random" and total > self.bids_per_bidder:
            if total < 10**9:
                taken = random.multivariate_hypergeometric(
                    [available[size] for size in sizes], self.bids_per_bidder
                )
            else:
                taken = random.multinomial(
                    self.bids_per_bidder, [available[size] / total for size in sizes]
                )
            return {s: min(n, available[s]) for s, n in zip(sizes, taken.tolist(), strict=True)}
        quotas, left = {}, self.bids_per_bidder
        for size in sizes:
            quotas[size] = min(left, available[size])
            left -= quotas[size]
        return quotas

    def _bundles(
        self, random: Generator, items: Sequence[int], size: int, count: int
    ) -> Iterator[Bundle]:
        """`count` distinct bundles of one size: the first ones, or a uniform sample."""
        available = math.comb(len(items), size)
        if self.order != "random" or count == available:
            return islice(combinations(items, size), count)
        if available <= 4 * count:
            every = list(combinations(items, size))
            return (every[k] for k in sorted(random.choice(available, count, replace=False)))
        chosen: set[Bundle] = set()
        while len(chosen) < count:
            chosen.add(tuple(sorted(random.permutation(items)[:size].tolist())))
        return iter(sorted(chosen))
