"""Reserve prices fitted to half of the past bidders, and tried on the other half."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from auction import Auction
from auction.base.arrays import Ints
from auction.model.schedules import Language
from auction.workers.work import Work
from mechanisms.studies.advising.pricing import monopoly_margins, reserves_at
from mechanisms.studies.advising.resampling import Estimate, Resampler, market_of
from mechanisms.studies.advising.trials import TrialDesign, trials

FEWEST_BIDDERS = 8
"""With fewer past bidders, half are too few to fit to or to test on."""
FEWEST_MARKETS = 5
"""A gain is not called shown on fewer markets."""

_MULTIPLES = (1.0, 0.25, 0.5, 0.75, 1.25)
_PASSES, _MOST_MARKETS = 4, 600
"""Small markets are noisy, so they are drawn until each bidder has come about so many times."""


@dataclass(frozen=True)
class Reserves:
    """Suggested `prices` per unit, and their effect on bidders that they were not fitted to.

    The figures are means over `markets` markets of `market_size` held-out bidders, and None if no
    market finished in time. Where those markets are smaller than is expected, `gained_at_full_size`
    has the held-out bidders meet the others too. `gain_shown` is whether each interval of a gain is
    wholly above 0.

    When buying, the prices are ceilings, a gain is a fall in the total paid, and `welfare_lost` is
    the rise in the total cost.
    """

    prices: Mapping[str, float]
    fitted_to: int
    held_out: int
    market_size: int
    markets: int = 0
    revenue_gained: Estimate | None = None
    welfare_lost: Estimate | None = None
    gained_at_full_size: Estimate | None = None
    gain_shown: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The suggestion as JSON data."""
        data = {k: v._asdict() if isinstance(v, Estimate) else v for k, v in vars(self).items()}
        return data | {"prices": dict(self.prices)}


def suggest(
    past: Auction,
    mechanism: str,
    whole: Resampler,
    samples: int,
    seed: int,
    work: Work,
    seconds: float = 0.0,
) -> Reserves:
    """Reserves for `mechanism`, in markets of the size that `whole` draws, which take `seconds`.

    The held-out half may fill only a thinner market, which flatters a reserve. The gain must then
    also show where the other half makes up the number, as rivals whose payments are not counted.
    Welfare is not taken from there, since rivals who set the prices hide much of its loss.
    """
    fitted, held_out = np.array_split(np.random.default_rng([seed, 1]).permutation(whole.pool), 2)
    prices = _fitted(_design(past, mechanism, (seed, 2), fitted, whole), samples, work, seconds)
    test = _design(past, mechanism, (seed, 3), held_out, whole)
    test = test._replace(reserves=[past.rules.reserve_prices, prices])
    missing = whole.size - test.counted.size

    markets, gained, lost = _effect(test, samples, work, 0.4 if missing else 1)
    shown, at_full_size = _is_shown(markets, gained), None
    if missing:
        count, at_full_size, _ = _effect(
            test._replace(rivals=Resampler(fitted, missing)), samples, work, 1
        )
        shown &= _is_shown(count, at_full_size)
    sizes = len(fitted), len(held_out), test.counted.size
    return Reserves(prices, *sizes, markets, gained, lost, at_full_size, shown)


def _effect(
    test: TrialDesign, samples: int, work: Work, share: float
) -> tuple[int, Estimate | None, Estimate | None]:
    """The markets that finished, the revenue gained, and the welfare lost."""
    draw = test.counted
    count = max(samples, min(_MOST_MARKETS, _PASSES * len(draw.pool) // draw.size))
    pairs = trials(test, count, work, share, "Trying the reserve prices").results.values()
    if not pairs:
        return 0, None, None
    gained = draw.estimate([after.revenue - before.revenue for before, after in pairs])
    lost = draw.estimate([before.welfare - after.welfare for before, after in pairs])
    return len(pairs), gained, lost


def _is_shown(markets: int, gain: Estimate | None) -> bool:
    return markets >= FEWEST_MARKETS and gain is not None and (gain.low or 0) > 0


def _design(
    past: Auction, name: str, seed: tuple[int, int], half: Ints, whole: Resampler
) -> TrialDesign:
    return TrialDesign(past, name, seed, Resampler.up_to(half, whole.size, whole.repeats), [])


def _fitted(design: TrialDesign, samples: int, work: Work, seconds: float) -> dict[str, float]:
    """The monopoly prices, or the multiple of them that earns most if no theorem backs them."""
    past, draw = design.past, design.counted
    known = market_of(past, draw.pool)
    margins = monopoly_margins(known)
    choices = [reserves_at(past, multiple * margins) for multiple in _MULTIPLES]
    too_slow = seconds * len(choices) * FEWEST_MARKETS > (work.time_limit or math.inf) / 2
    if too_slow or _sold_apart(known):
        return choices[0]
    count = max(samples // 2, min(_MOST_MARKETS // 5, _PASSES * len(draw.pool) // draw.size))
    found = trials(design._replace(reserves=choices), count, work, 0.35, "Fitting reserve prices")
    revenues = [[result.revenue for result in market] for market in found.results.values()]
    return choices[int(np.argmax(np.sum(revenues, axis=0))) if revenues else 0]


def _sold_apart(market: Auction) -> bool:
    """Whether each bid is for one unit and excludes no other, as Myerson's theorem needs."""
    schedules = market.schedules
    bids, groups, limits = schedules.lines, schedules.groups, schedules.capacities
    single = len(bids.bundle_units) == len(bids.values) and (bids.bundle_units == 1).all()
    single &= Language.SCHEDULE not in schedules.languages
    return bool(
        single and np.diff(groups).all() and not (limits.any() or market.rules.all_constraints)
    )
