"""The multi-region value model (MRVM), as the Spectrum Auction Test Suite has it."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from auction import InputError
from auction.base.arrays import Floats
from auction.base.text import quoted
from auction.model.languages.value_tables import ValueTable, ValueTables
from scenarios.generators.base import DrawnBids, numbered
from scenarios.generators.lots import MOST_BIDDERS, LotsModel
from scenarios.generators.parameters import listing, real, whole

_BANDS = ("low", "high", "unpaired")
_KINDS = ("local", "regional", "national")
_POPULATIONS = (
    "514711 1061900 749623 1668504 5683127 2347556 190271 10091045 773104 1208253 2059248 "
    "7297342 4399805 104625"
)
_BORDERS = (
    "1-2 1-4 1-7 2-3 3-4 3-5 4-5 4-7 5-7 6-8 6-9 7-9 8-9 9-10 10-11 11-12 11-14 12-13 12-14 13-14"
)
_LEAST_KNEE = 0.01
_MOST_REGIONS = 1000


def _capacity(default: float, end: str, band: str) -> Any:
    return real(default, 0.001, 1000, f"The {end} capacity of one lot of the {band} band.")


def _alpha(default: float, end: str, kind: str) -> Any:
    return real(default, 0, 1e12, f"A {kind} bidder's {end} value of a subscriber.")


def _beta(default: float, end: str, kind: str) -> Any:
    return real(default, 0, 1, f"A {kind} bidder's {end} share of a region's population.")


@dataclass(frozen=True)
class MRVM(LotsModel):
    """Three bands of identical lots in 14 regions, with local, regional and national bidders."""

    regions: int | None = whole(None, 1, _MOST_REGIONS, "Keep only the first so many regions.")
    populations: str = listing(_POPULATIONS, "Each region's population.")
    borders: str = listing(_BORDERS, "The pairs of regions that adjoin, counted from 1.")
    low_lots: int = whole(2, 0, 100, "Lots of the low paired band in each region.")
    high_lots: int = whole(3, 0, 100, "Lots of the high paired band in each region.")
    unpaired_lots: int = whole(2, 0, 100, "Lots of the unpaired band in each region.")
    local_bidders: int = whole(3, 0, MOST_BIDDERS, "Local bidders.")
    regional_bidders: int = whole(4, 0, MOST_BIDDERS, "Regional bidders.")
    national_bidders: int = whole(3, 0, MOST_BIDDERS, "National bidders.")
    min_low_capacity: float = _capacity(3, "least", "low paired")
    max_low_capacity: float = _capacity(4, "highest", "low paired")
    min_high_capacity: float = _capacity(1.5, "least", "high paired")
    max_high_capacity: float = _capacity(2.5, "highest", "high paired")
    min_unpaired_capacity: float = _capacity(0.5, "least", "unpaired")
    max_unpaired_capacity: float = _capacity(1, "highest", "unpaired")
    two_lots: float = real(2.4, 1, 100, "The capacity of two lots, as a multiple of one.")
    three_lots: float = real(3.3, 1, 100, "The same for three. More lots add in proportion.")
    min_local_alpha: float = _alpha(60, "least", "local")
    max_local_alpha: float = _alpha(100, "highest", "local")
    min_regional_alpha: float = _alpha(500, "least", "regional")
    max_regional_alpha: float = _alpha(840, "highest", "regional")
    min_national_alpha: float = _alpha(700, "least", "national")
    max_national_alpha: float = _alpha(1200, "highest", "national")
    min_local_beta: float = _beta(0.05, "least", "local")
    max_local_beta: float = _beta(0.12, "highest", "local")
    min_regional_beta: float = _beta(0.04, "least", "regional")
    max_regional_beta: float = _beta(0.1, "highest", "regional")
    min_national_beta: float = _beta(0.08, "least", "national")
    max_national_beta: float = _beta(0.22, "highest", "national")
    knee_distance: float = real(0.3, 0.02, 1, "How far the value curve's knees are from beta.")
    min_knee_value: float = real(0.27, 0, 1, "The share of the full value at the lower knee.")
    max_knee_value: float = real(0.73, 0, 1, "The share of the full value at the upper knee.")
    min_local_regions: int = whole(3, 1, _MOST_REGIONS, "The fewest regions of a local bidder.")
    max_local_regions: int = whole(7, 1, _MOST_REGIONS, "The most regions of a local bidder.")
    distance_decay: float = real(1.25, 0, 100, "How often a regional value halves with each hop.")
    min_gap_discount: float = real(0.1, 0, 1, "A national bidder's least b in 1 - (b × gaps)².")
    max_gap_discount: float = real(0.3, 0, 1, "A national bidder's highest b in 1 - (b × gaps)².")
    most_gaps: int = whole(2, 0, 20, "The regions without a lot that count in that discount.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._lots:
            raise InputError("at least one band must have a lot")
        if self.three_lots < self.two_lots:
            raise InputError(f"must be at least that of two lots, {self.two_lots:g}", "three_lots")

    @property
    def largest_bundle(self) -> int:
        return len(self._people()) * sum(self._lots.values())

    @property
    def _lots(self) -> dict[str, int]:
        return {band: lots for band in _BANDS if (lots := getattr(self, f"{band}_lots"))}

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        people, lots = self._people(), self._lots
        counts = {kind: getattr(self, f"{kind}_bidders") for kind in _KINDS}
        size = math.prod(most + 1 for most in lots.values())
        self.check_tables(sum(counts.values()), len(people) * size)
        hops, shares = self._hops(len(people)), self._capacity_shares(random)
        regions = [
            {f"r{region + 1}-{band}": most for band, most in lots.items()}
            for region in range(len(people))
        ]
        functions = {}
        for kind, count in counts.items():
            for name in numbered(kind, count):
                weights = self.uniform(random, f"{kind}_alpha") * people
                discounts, factors = self._discounts(random, kind, hops)
                tables = (
                    ValueTable(regions[r], self._table(random, kind, weights[r] * discount, shares))
                    for r, discount in discounts.items()
                )
                functions[name] = ValueTables(tuple(tables), factors)
        every = {item: most for region in regions for item, most in region.items()}
        return self.sampled(random, cap, every, functions)

    def _capacity_shares(self, random: Generator) -> Floats:
        """For each count of lots in a region, its share of the capacity of them all."""
        total: Any = 0.0
        for band, most in self._lots.items():
            multiples = [0, 1, self.two_lots, *(self.three_lots * n / 3 for n in range(3, 101))]
            capacity = self.uniform(random, f"{band}_capacity")
            total = np.add.outer(total, capacity * np.maximum.accumulate(multiples)[: most + 1])
        return total.ravel() / total.max()

    def _discounts(
        self, random: Generator, kind: str, hops: Floats
    ) -> tuple[dict[int, float], tuple[float, ...]]:
        """The discount in each region of interest, and that for each number of gaps."""
        count = len(hops)
        if kind == "local":
            least, most = (min(n, count) for n in (self.min_local_regions, self.max_local_regions))
            own = random.choice(count, random.integers(least, most + 1), replace=False)
            return dict.fromkeys(sorted(own.tolist()), 1.0), (1.0,)
        if kind == "regional":
            away = enumerate(hops[random.integers(count)].tolist())
            return {r: 2 ** (-self.distance_decay * d) for r, d in away if d < math.inf}, (1.0,)
        rate = self.uniform(random, "gap_discount")
        factors = (max(1 - (rate * gaps) ** 2, 0.0) for gaps in range(self.most_gaps + 1))
        return dict.fromkeys(range(count), 1.0), tuple(factors)

    def _table(
        self, random: Generator, kind: str, weight: float, shares: Floats
    ) -> tuple[float, ...]:
        beta = self.uniform(random, f"{kind}_beta")
        low, high = beta - self.knee_distance, min(1, beta + self.knee_distance)
        knees = [0, low if low > 0 else _LEAST_KNEE, high, 1]
        curve = np.interp(shares, knees, [0, self.min_knee_value, self.max_knee_value, 1])
        return tuple((weight * beta * curve).tolist())

    def _people(self) -> Floats:
        entries = self.populations.split()
        for entry in entries or [""]:
            if not re.fullmatch(r"\d{1,15}(\.\d*)?", entry):
                cause = f"must be numbers with spaces in between, but one is {quoted(entry)}"
                raise InputError(cause, "populations")
        if len(entries) > _MOST_REGIONS:
            raise InputError(f"there are more than the limit of {_MOST_REGIONS:,}", "populations")
        if (self.regions or 0) > len(entries):
            raise InputError(f"there are populations for only {len(entries):,}", "regions")
        return np.array(entries[: self.regions], dtype=float)

    def _hops(self, count: int) -> Floats:
        """The borders to cross between any two regions, which is infinite if there is no way."""
        from scipy.sparse.csgraph import shortest_path

        known = len(self.populations.split()) if self.borders != _BORDERS else math.inf
        adjoins = np.zeros((count, count))
        for entry in self.borders.split():
            found = re.fullmatch(r"(\d{1,9})-(\d{1,9})", entry)
            if not found or not all(1 <= int(end) <= known for end in found.groups()):
                cause = f"must be pairs of regions such as 1-2, but one is {quoted(entry)}"
                raise InputError(cause, "borders")
            if max(ends := (int(found[1]) - 1, int(found[2]) - 1)) < count:
                adjoins[ends] = 1
        return np.asarray(shortest_path(adjoins, directed=False, unweighted=True))
