"""What the regions and arbitrary models share: bidders who grow a bundle, then substitutes."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from numpy.random import Generator

from auction.base.arrays import Floats
from scenarios.generators.base import Bids, DrawnBids, SizedModel, numbered
from scenarios.generators.parameters import choice, real, whole
from scenarios.generators.sampling import bundle_sizes, decaying_log_odds

Grow = Callable[[Floats, list[int], int], list[list[int]]]
"""Given a bidder's interest in each item, grow each of some first items to a bundle of a size."""


@dataclass(frozen=True)
class GrowthModel(SizedModel):
    """A bundle is worth its items' common values and private offsets, plus a bonus for size."""

    private_values: str = choice(
        ("either", "uniform", "normal"), "How private offsets are drawn; either tosses a coin."
    )
    max_value: float = real(100, 1, 1e12, "An item's common value is uniform from 1 to this.")
    deviation: float = real(0.5, 0, 10, "Uniform offsets lie within this share of max_value.")
    normal_mean: float = real(0, -1e12, 1e12, "The mean of normal offsets.")
    normal_deviation: float = real(30, 0, 1e12, "The standard deviation of normal offsets.")
    add_probability: float = real(0.9, 0.001, 0.999, "Odds of adding one more item, each time.")
    additivity: float = real(0.2, -1, 5, "A bundle of k items gains k^(1 + this).")
    budget_factor: float = real(1.5, 0, 100, "A substitute's greatest value, over the first's.")
    resale_factor: float = real(0.5, 0, 100, "Its least common value, over the first bundle's.")
    substitutes: int = whole(5, 0, 10_000, "The most bids that a bidder adds to its first.")

    @property
    def _item_count(self) -> int:
        return self.items

    @abstractmethod
    def _grower(self, random: Generator) -> Grow:
        """Draw what relates the items to one another."""

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        return self.collect(self._bidders(random, cap), cap, numbered("item", self._item_count))

    def _bidders(self, random: Generator, cap: int) -> Iterator[Bids]:
        items, grow = self._item_count, self._grower(random)
        common = random.uniform(1, self.max_value, items)
        normal = {"either": random.random() < 0.5, "normal": True}.get(self.private_values, False)
        log_odds = decaying_log_odds(min(cap, items), items, self.add_probability)
        while True:
            for size in bundle_sizes(random, log_odds, 256).tolist():
                offsets, interest = self._tastes(random, normal)
                first = int(random.choice(items, p=interest / interest.sum()))
                [bundle] = grow(interest, [first], size)
                others = grow(interest, bundle, len(bundle)) if self.substitutes else []
                yield self._bids(bundle, others, common, common + offsets)

    def _tastes(self, random: Generator, normal: bool) -> tuple[Floats, Floats]:
        """A bidder's private offset for each item, and its interest, which is never quite 0."""
        if normal:
            offsets = random.normal(self.normal_mean, self.normal_deviation, self._item_count)
            return offsets, offsets - offsets.min() + 1e-12
        reach = self.deviation * self.max_value
        offsets = random.uniform(-reach, reach, self._item_count)
        return offsets, offsets + reach + 1e-12

    def _bids(self, first: list[int], others: list[list[int]], common: Floats, own: Floats) -> Bids:
        def value(bundle: list[int]) -> float:
            return float(own[bundle].sum()) + len(bundle) ** (1 + self.additivity)

        if value(first) <= 0:
            return []
        budget, resale = self.budget_factor * value(first), self.resale_factor * common[first].sum()
        distinct = {tuple(sorted(bundle)) for bundle in others} - {tuple(sorted(first))}
        ranked = sorted(((value(bundle), bundle) for bundle in map(list, distinct)), reverse=True)
        kept = [(b, v) for v, b in ranked if 0 <= v <= budget and common[b].sum() >= resale]
        return [(first, value(first)), *kept[: self.substitutes]]
