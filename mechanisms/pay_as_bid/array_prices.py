"""First prices for many profiles of bids at once."""

from auction.base.arrays import Floats
from mechanisms.common.array_prices import ArrayPrices, Profiles


def _prices(profiles: Profiles) -> Floats:
    return profiles.bids


PRICES = ArrayPrices(_prices)
