"""Item prices from the bidders seen so far and the supply left."""

import math

import numpy as np

from auction.base.arrays import Floats, Ints
from mechanisms.posted_price.pricing.demand import DemandForecast, demand
from mechanisms.posted_price.pricing.item_values import estimate_item_values
from mechanisms.posted_price.pricing.queue import Queue
from mechanisms.posted_price.pricing.sample import Sample

VERSION = 2
"""Recorded in each outcome. It must rise with any change to the prices that are learnt."""

_PERIODS, _INTO_PERIOD = 3, 0.25
"""The bidders to come are cut into equal periods, each priced as at this share of the way in."""
_FIRST_GUESS, _STEP_RANGE, _FLOOR = 0.6, (-1.5, 0.7), 1e-6
"""A price starts at a share of the mean value, moves by limited logarithms, and stays positive."""
_DAMPING, _MOST_HAZARD = 0.4, 3.0
_SHARPNESS, _MOST_SHARPNESS = 0.4, 12.0
"""The more units are left, the more certain is the demand at which they run out."""
_WINNERS_TO_TRUST, _MOST_TRUST = 15, 0.999
"""The winners of an item that a sample should hold before its own bids count for half."""


class PriceLearner:
    """Prices each unit at the welfare that later bidders are expected to lose without it.

    That loss comes when the item runs out. With H(t) the item's cumulative hazard of running out
    and s(t) the surplus of a buyer at time t, the price is p(t) = ∫ s dH from t to the end. Demand
    depends on all the prices and hazards in turn, so each call moves a few steps towards the fixed
    point, from where the last call stopped. It is shown only bidders whose turns are over.
    """

    def __init__(self, supplies: Ints, bidders: int) -> None:
        self._winners_per_bidder = supplies / max(bidders, 1)
        self._bidders, self._seen = bidders, 0
        self._worth = np.ones(len(supplies))
        self._prices = np.full((_PERIODS, len(supplies)), _FIRST_GUESS)
        self._hazards = np.zeros((_PERIODS, len(supplies)))

    def prices(self, seen: Queue, to_come: int, left: Ints) -> Floats:
        """A price for one unit of each item, above its reserve."""
        if not (to_come and left.any() and seen.graph.weights.any()):
            return np.zeros(len(left))
        sample = Sample(seen)
        if sample.scale == 0:
            return np.zeros(len(left))
        items = estimate_item_values(sample, self._worth)
        evidence = (self._winners_per_bidder * sample.bidders / _WINNERS_TO_TRUST) ** 2
        kept = np.minimum(evidence / (1 + evidence), _MOST_TRUST)
        units, stock = sample.graph.units.astype(float), np.maximum(left, 1)
        sales_left = stock * (units.sum() / (units**2).sum())
        sharpness = (sales_left**_SHARPNESS).clip(1, _MOST_SHARPNESS)

        steps = int(math.log10(len(seen) - self._seen)) + (2 if self._seen else 3)
        self._worth, self._seen = items.worth, len(seen)
        for _ in range(steps):
            in_stock = np.exp(-self._hazards) * (left > 0)
            forecast = demand(sample, items, kept, self._prices, in_stock)
            self._improve(forecast, to_come / _PERIODS / stock, sharpness)

        # A cheap sale cannot be undone, so doubt raises a price while there is time to learn.
        caution = 1 + items.error * to_come / self._bidders
        scarce = left <= to_come * units.max()
        return self._prices[0] * caution * scarce * sample.scale

    def _improve(
        self, forecast: DemandForecast, bidders_per_unit: Floats, sharpness: Floats
    ) -> None:
        """One damped Newton step on the logarithm of each price, and the hazards to match."""
        sold = forecast.units * bidders_per_unit
        by_end = sold.cumsum(axis=0)
        at_end = by_end**sharpness
        at_start = np.vstack([np.zeros_like(sharpness), at_end[:-1]])
        now = (by_end - (1 - _INTO_PERIOD) * sold) ** sharpness

        def still_ahead(rate: Floats) -> Floats:
            losses = rate * (at_end - at_start)
            return losses[::-1].cumsum(axis=0)[::-1] - rate * (now - at_start)

        due = still_ahead(forecast.surplus) + _FLOOR * self._worth
        feedback = sharpness * self._prices * still_ahead(forecast.bundle_size) / due
        self._prices *= np.exp((np.log(due / self._prices) / (1 + feedback)).clip(*_STEP_RANGE))
        self._hazards += _DAMPING * (np.minimum(now, _MOST_HAZARD) - self._hazards)
