"""The legacy distributions of CATS: single-minded bidders on uniformly random bundles."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from auction import InputError
from auction.base.arrays import Floats, Ints
from scenarios.generators.base import DrawnBids, SizedModel, check_size, numbered
from scenarios.generators.parameters import real, whole
from scenarios.generators.sampling import bundle_sizes, decaying_log_odds, uniform_subsets

_LOW, _HIGH = "Least value per item of a bundle.", "Greatest value per item of a bundle."


@dataclass(frozen=True)
class Legacy(SizedModel):
    """Each bidder draws a size, that many distinct items, and one value."""

    min_value: float = real(0, 0, 1e12, _LOW)
    max_value: float = real(1, 0, 1e12, _HIGH)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_value > self.max_value:
            raise InputError(f"must not be above max_value, {self.max_value:g}", "min_value")

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        count = self.bidders or self.bids
        sizes = bundle_sizes(random, self._log_odds(np.arange(min(cap, self.items)) + 1), count)
        check_size(count, sizes.sum())
        values = random.uniform(self.min_value, self.max_value, count) * self._scale(sizes)
        bundles = uniform_subsets(random, sizes, self.items)
        names = numbered("item", self.items), numbered("bidder", count)
        return DrawnBids(*names, np.arange(count), values, *bundles)

    @abstractmethod
    def _log_odds(self, sizes: Ints) -> Floats:
        """The logarithm of the odds of the sizes 1, 2, ..., up to a constant."""

    def _scale(self, sizes: Ints) -> Ints:
        return sizes


@dataclass(frozen=True)
class L2(Legacy):
    """One bid each, on a random bundle whose size is uniform from 1 to all the items."""

    def _log_odds(self, sizes: Ints) -> Floats:
        return np.zeros(len(sizes))


@dataclass(frozen=True)
class L3(Legacy):
    """One bid each, on 3 random items."""

    min_value: float = real(0, 0, 1e12, "Least value of a bundle.")
    max_value: float = real(1, 0, 1e12, "Greatest value of a bundle.")
    bundle_size: int = whole(3, 1, 10_000, "Items in every bundle, unless the cap is lower.")

    @property
    def largest_bundle(self) -> int:
        return min(self.bundle_size, self.items)

    def _log_odds(self, sizes: Ints) -> Floats:
        return np.where(sizes == min(self.bundle_size, len(sizes)), 0, -np.inf)

    def _scale(self, sizes: Ints) -> Ints:
        return np.ones_like(sizes)


@dataclass(frozen=True)
class L4(Legacy):
    """One bid each, on a random bundle whose size decays: mostly one to three items."""

    add_probability: float = real(0.55, 0.001, 0.999, "Odds of adding one more item, each time.")

    def _log_odds(self, sizes: Ints) -> Floats:
        return decaying_log_odds(len(sizes), self.items, self.add_probability)


@dataclass(frozen=True)
class L6(Legacy):
    """One bid each, on a random bundle whose size is exponential: five or six items on average."""

    min_value: float = real(0.5, 0, 1e12, _LOW)
    max_value: float = real(1.5, 0, 1e12, _HIGH)
    size_scale: float = real(5, 0.01, 1e6, "Size k has odds in proportion to exp(-k / this).")

    def _log_odds(self, sizes: Ints) -> Floats:
        return -sizes / self.size_scale


@dataclass(frozen=True)
class L7(Legacy):
    """One bid each, on a bundle that holds each item with odds of 0.2."""

    min_value: float = real(0.5, 0, 1e12, _LOW)
    max_value: float = real(1.5, 0, 1e12, _HIGH)
    item_probability: float = real(0.2, 1e-6, 0.999, "Odds that a bundle holds a given item.")

    def _log_odds(self, sizes: Ints) -> Floats:
        ratio = self.item_probability / (1 - self.item_probability)
        return np.log(ratio * (self.items - sizes + 1) / sizes).cumsum()
