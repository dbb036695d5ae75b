"""The single-region value model (SRVM), as the Spectrum Auction Test Suite has it."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

from auction.model.languages.value_tables import ValueTable, ValueTables
from scenarios.generators.base import DrawnBids, numbered
from scenarios.generators.lots import MOST_BIDDERS, LotsModel
from scenarios.generators.parameters import real, whole

_BANDS = "abc"
_KINDS = ("small", "high_frequency", "secondary", "primary")


def _lots(default: int, band: str) -> Any:
    return whole(default, 1, 1000, f"Identical lots in band {band}.")


def _threshold(default: int, band: str) -> Any:
    return whole(default, 1, 1000, f"The lots of band {band} beyond which more add little.")


def _mean(default: float, kind: str, band: str) -> Any:
    return real(default, 0, 1e12, f"A {kind} bidder's mean value for one lot of band {band}.")


@dataclass(frozen=True)
class SRVM(LotsModel):
    """Three bands of identical lots in one region, with synergies within and between bands."""

    lots_a: int = _lots(6, "A")
    lots_b: int = _lots(14, "B")
    lots_c: int = _lots(9, "C")
    threshold_a: int = _threshold(4, "A")
    threshold_b: int = _threshold(2, "B")
    threshold_c: int = _threshold(2, "C")
    small_bidders: int = whole(2, 0, MOST_BIDDERS, "Small bidders.")
    high_frequency_bidders: int = whole(1, 0, MOST_BIDDERS, "High-frequency bidders.")
    secondary_bidders: int = whole(2, 0, MOST_BIDDERS, "Secondary bidders.")
    primary_bidders: int = whole(2, 0, MOST_BIDDERS, "Primary bidders.")
    small_a: float = _mean(0, "small", "A")
    small_b: float = _mean(0, "small", "B")
    small_c: float = _mean(8, "small", "C")
    high_frequency_a: float = _mean(0, "high-frequency", "A")
    high_frequency_b: float = _mean(70, "high-frequency", "B")
    high_frequency_c: float = _mean(15, "high-frequency", "C")
    secondary_a: float = _mean(200, "secondary", "A")
    secondary_b: float = _mean(70, "secondary", "B")
    secondary_c: float = _mean(15, "secondary", "C")
    primary_a: float = _mean(300, "primary", "A")
    primary_b: float = _mean(70, "primary", "B")
    primary_c: float = _mean(15, "primary", "C")
    min_synergy: float = real(1.75, 0, 1000, "The least synergy within a band.")
    max_synergy: float = real(2.25, 0, 1000, "The most synergy within a band.")
    min_primary_synergy: float = real(3.75, 0, 1000, "A primary bidder's least synergy in band A.")
    max_primary_synergy: float = real(4.25, 0, 1000, "A primary bidder's most synergy in band A.")
    min_strength: float = real(0.75, 0, 1000, "The least factor on all of a bidder's values.")
    max_strength: float = real(1.25, 0, 1000, "The largest factor on all of a bidder's values.")
    min_noise: float = real(0.75, 0, 1000, "The least factor on a bidder's value for one band.")
    max_noise: float = real(1.25, 0, 1000, "The largest factor on a bidder's value for one band.")
    min_interband: float = real(1, 1, 1000, "The least factor for holding two bands or more.")
    max_interband: float = real(1.2, 1, 1000, "The largest factor for holding two bands or more.")

    @property
    def largest_bundle(self) -> int:
        return self.lots_a + self.lots_b + self.lots_c

    def draw(self, random: Generator, cap: int) -> DrawnBids:
        counts = {kind: getattr(self, f"{kind}_bidders") for kind in _KINDS}
        self.check_tables(sum(counts.values()), self.largest_bundle)
        functions = {
            name: self._bidder(random, kind)
            for kind, count in counts.items()
            for name in numbered(kind.replace("_", "-"), count)
        }
        lots = {band.upper(): getattr(self, f"lots_{band}") for band in _BANDS}
        return self.sampled(random, cap, lots, functions)

    def _bidder(self, random: Generator, kind: str) -> ValueTables:
        """A band that is worth nothing keeps its table, since it still counts as a second band."""
        strength, tables = self.uniform(random, "strength"), []
        for band in _BANDS:
            base = getattr(self, f"{kind}_{band}") * strength * self.uniform(random, "noise")
            strong = (kind, band) == ("primary", "a")
            synergy = self.uniform(random, "primary_synergy" if strong else "synergy")
            lots, threshold = getattr(self, f"lots_{band}"), getattr(self, f"threshold_{band}")
            values = (base * _worth(n, threshold, synergy) for n in range(1, lots + 1))
            tables.append(ValueTable({band.upper(): lots}, (0.0, *values)))
        interband = self.uniform(random, "interband")
        return ValueTables(tuple(tables), (interband, interband, 1.0))


def _worth(lots: int, threshold: int, synergy: float) -> float:
    """What so many lots of a band are worth, as a multiple of one."""
    first = min(lots, threshold)
    return first + synergy * (first - 1) / first + math.log(max(1, lots - threshold + 1))
