"""What each mechanism of a comparison gives if bidders shade their bids."""

from typing import NamedTuple

from auction import Auction, AuctionError, Outcome, TimeLimitError
from auction.workers.work import Work
from mechanisms.common.mechanism import Mechanism
from mechanisms.studies.comparing.rows import Strategic
from mechanisms.studies.equilibrium.markets import (
    DRAWS,
    OutOfReach,
    checked_samples,
    checked_spread,
    honest_totals,
    of_market,
)


class StrategicSetting(NamedTuple):
    """The setting that all mechanisms share, down to the draws of values behind their figures."""

    market: Auction
    seed: int
    spread: float
    samples: int | None

    @classmethod
    def checked(
        cls, market: Auction, seed: int, spread: float | None, samples: int | None
    ) -> "StrategicSetting":
        """The setting for these arguments, unless one is out of range."""
        return cls(market, seed, checked_spread(spread), checked_samples(samples))

    def under(self, mechanism: Mechanism, honest: Outcome, work: Work) -> Strategic:
        """A mechanism's figures. Only a built-in one's claim to be truthful spares it a search."""
        market, seed, spread, samples = self
        try:
            if mechanism.built_in and honest.guarantee.truthful != "no":
                totals = honest_totals(market, mechanism, seed, work, spread)
                return Strategic("truthful", *totals, *totals)
            found = of_market(market, mechanism, {}, seed, work, spread, samples, DRAWS)
        except TimeLimitError as error:
            cause = error if isinstance(error, OutOfReach) else work.out_of_time()
            return Strategic("out of time", error=str(cause))
        except Exception as error:
            kind = "" if isinstance(error, AuctionError) else f"{type(error).__name__}: "
            return Strategic("failed", error=f"{kind}{error}")
        totals = found.honest_revenue, found.honest_welfare
        if not found.settled:
            return Strategic("not settled", *totals, epsilon=found.epsilon)
        factors = dict(found.factors or {})
        return Strategic(
            "equilibrium", *totals, found.revenue, found.welfare, found.epsilon, factors
        )
