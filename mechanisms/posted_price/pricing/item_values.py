"""What each item is worth to the bidders seen, and how often they ask for it.

Both estimates shrink towards "all items are alike", as far as the sample leaves room for chance.
"""

from typing import NamedTuple

import numpy as np

from auction.base.arrays import Floats, sums_by
from mechanisms.posted_price.pricing.sample import Sample

_PRIOR_SIGNAL, _SIGNAL_RANGE = 0.1, (0.005, 0.8)
"""The share of the spread in values put down to the items: before any evidence, and its limits."""
_TRUST_RANGE = (0.05, 0.99)
"""The share of the spread in the items' counts that is taken to be real."""
_POPULARITY_EXPONENT = 0.85
"""Bidders avoid a crowded item where they can, so its demand grows less than its count."""
_TINY = 1e-12


class ItemValues(NamedTuple):
    """For each item: its usual value for a unit, the relative error of that, and its odds."""

    worth: Floats
    error: Floats
    popularity: Floats


def estimate_item_values(sample: Sample, earlier: Floats) -> ItemValues:
    """Fit values as sums of the items' worths, by one step onward from the `earlier` worths."""
    graph = sample.graph
    pairs, pair_of_cell = np.unique(
        sample.owners[sample.cell_bids] * graph.vertex_count + graph.vertices, return_inverse=True
    )
    asked = sample.shares[sample.cell_bids] * graph.units
    weights = asked / sample.sizes[sample.cell_bids]
    surprises = sample.values - sample.sizes

    def within_bidders(cells: Floats) -> float:
        return float(np.square(sums_by(pair_of_cell, cells, len(pairs))).sum())

    def across_bidders(cells: Floats) -> float:
        """The sum, over items and over pairs of different bidders, of their amounts' product."""
        return float(np.square(sample.by_item(cells)).sum()) - within_bidders(cells)

    # Different bidders agree on an item's value only as far as the item itself is the cause.
    variance = (sample.shares * surprises**2 / sample.sizes).sum() / sample.shares.sum()
    agreement = across_bidders(weights * surprises[sample.cell_bids]) / (variance + _TINY)
    signal = (agreement + _PRIOR_SIGNAL) / (across_bidders(weights * graph.units) + 1)
    signal = _within(signal, _SIGNAL_RANGE)
    worth, precision = _fit(sample, earlier, 1 / signal - 1)
    noise = (1 - signal) * variance * sample.shares.sum() / asked.sum()
    popularity = _popularity(sample.by_item(asked), within_bidders(asked))
    return ItemValues(worth, np.sqrt(noise / precision), popularity)


def _fit(sample: Sample, worth: Floats, ridge: float) -> tuple[Floats, Floats]:
    """One scoring step for the logarithms of the worths, and the precision of each.

    Errors are taken relative to a bundle's worth, so that cheap items are fitted as well as dear.
    """
    graph, weights = sample.graph, sample.shares * sample.sizes
    logs = np.log(worth)
    logs -= logs.mean()
    cells = np.exp(logs)[graph.vertices] * graph.units
    bundles = sample.by_bid(cells)
    parts, ratios = cells / bundles[sample.cell_bids], sample.values / bundles
    level = (weights * ratios).sum() / weights.sum()
    errors = weights * (ratios / level - 1)

    slope = sample.by_item(errors[sample.cell_bids] * parts) - ridge * logs
    precision = sample.by_item(weights[sample.cell_bids] * parts**2) + ridge
    step = (slope / precision).clip(-1, 1)
    moved = sample.by_bid(step[graph.vertices] * parts)
    curvature = (weights * moved**2).sum() + ridge * (step**2).sum()
    length = min(1.0, (slope * step).sum() / (curvature + _TINY))
    return level * np.exp(logs + length * step), precision


def _popularity(counts: Floats, by_chance: float) -> Floats:
    """Each item's share of requests. Chance alone gives the counts a squared spread `by_chance`."""
    mean = counts.sum() / len(counts)
    trust = _within(1 - by_chance / (np.square(counts - mean).sum() + _TINY), _TRUST_RANGE)
    odds = (mean + trust * (counts - mean)) ** _POPULARITY_EXPONENT
    return odds / odds.sum()


def _within(share: float, limits: tuple[float, float]) -> float:
    return min(max(share, limits[0]), limits[1])
