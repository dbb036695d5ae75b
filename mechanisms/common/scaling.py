"""The two rules that shape a lottery's range, and what to do when they are missing."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from auction import Auction
from auction.demand.bidders import valuations
from auction.demand.valuation import Valuation, reserve_prices
from auction.model.eligible import Eligible, eligible_bids
from auction.workers.work import Work

IF_ANNOUNCED = ("This holds only if the rules were announced: see the warnings.",)
"""The notes of a guarantee that rests on a rule which was read off the bids."""


class Cap(NamedTuple):
    """The most units in a bundle, with a warning if that was read off the bids."""

    size: int
    warnings: tuple[str, ...]


class Scaling(NamedTuple):
    """The bundle cap and multi-unit rule in force, with a warning for each read off the bids."""

    cap: int
    multi_unit: bool
    warnings: tuple[str, ...]

    @property
    def factor(self) -> int:
        """ρ: the cap, or one more where a bundle may hold several units of an item."""
        return self.cap + self.multi_unit


def cap_in_force(market: Auction, work: Work) -> Cap:
    """The announced cap, or else the largest bundle that can win, in any bid language."""
    if market.schedules.all_xor:
        return _cap(market, lambda: int(eligible_bids(market).sizes.max(initial=1)))
    return _cap(market, lambda: _largest(market, valuations(market), work))


def scaling_for(eligible: Eligible) -> Scaling:
    """The announced rules. A missing one is read off the bids, which lets a bidder move it."""
    sizes, units = eligible.sizes, eligible.item_graph.units
    return _scaling(eligible.market, lambda: int(sizes.max(initial=1)), lambda: (units > 1).any())


def scaling_by_demand(market: Auction, bidders: Sequence[Valuation], work: Work) -> Scaling:
    """What `scaling_for` would read off the expansion."""
    reserves = reserve_prices(market)

    def several() -> bool:
        return any(
            bidder.most_units(reserves, 1, work, item) > 1
            for bidder in bidders
            for item in bidder.repeated_items()
        )

    return _scaling(market, lambda: _largest(market, bidders, work), several)


def _largest(market: Auction, bidders: Sequence[Valuation], work: Work) -> int:
    size, reserves = 1, reserve_prices(market)
    for bidder in bidders:
        size = bidder.most_units(reserves, size, work)
    return size


def _cap(market: Auction, largest: Callable[[], int]) -> Cap:
    if cap := market.rules.max_bundle_size:
        return Cap(cap, ())
    warning = (
        f"No bundle cap was announced, so the largest bundle, {(cap := largest())}, stands in for "
        "it. The guarantee needs the cap announced before bidding (max_bundle_size)."
    )
    return Cap(cap, (warning,))


def _scaling(market: Auction, largest: Callable[[], int], several: Callable[[], object]) -> Scaling:
    rules, cap = market.rules, _cap(market, largest)
    multi_unit, warnings = rules.multi_unit_bids, [*cap.warnings]
    if multi_unit is None:
        multi_unit = bool(several())
        if (market.supplies > 1).any() and rules.max_bundle_size != 1:
            warnings.append(
                "The rules do not say whether a bid may hold several units of one item, so the "
                f"bids decide: {'it may' if multi_unit else 'it may not'}. The guarantee needs "
                "that announced before bidding (multi_unit_bids)."
            )
    return Scaling(cap.size, multi_unit, tuple(warnings))
