"""The best award under one set of rules, with no prices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from auction import Auction, InputError, Outcome, TimeLimitError
from auction.base.text import money, percent
from auction.workers.work import Work
from mechanisms.registry import DEFAULT_FIRST_PRICE, execute, get


@dataclass(frozen=True)
class Case:
    """The `award` has each winner's units, and `bids` what it bid or asked for them.

    The `total` is the total cost of a tender, or the welfare of a sale. Where it is None, `error`
    says that no award fits or that none was found in time. Another award may be better by the
    share `gap`.
    """

    name: str
    buying: bool
    total: float | None = None
    award: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    bids: Mapping[str, float] = field(default_factory=dict)
    bought_elsewhere: Mapping[str, int] = field(default_factory=dict)
    gap: float | None = None
    timed_out: bool = False
    error: str | None = None

    @classmethod
    def of(cls, name: str, market: Auction, work: Work, gap: float | None = None) -> "Case":
        """Search a market for its best award."""
        buying, options = market.rules.side == "buy", {"gap": gap} if gap else {}
        try:
            return cls._found(name, execute(get(DEFAULT_FIRST_PRICE), market, 0, work, options))
        except TimeLimitError as error:
            if error.best is not None:
                return cls._found(name, error.best, timed_out=True)
            return cls(name, buying, timed_out=True, error="no award was found in time")
        except InputError as error:
            return cls(name, buying, error=str(error))

    @classmethod
    def at_time_out(cls, error: TimeLimitError) -> "Case | None":
        """The best award that a search found before its time ran out, if it found any."""
        if not isinstance(error.best, Outcome):
            return None
        return cls._found("The best award found", error.best, timed_out=True)

    @classmethod
    def _found(cls, name: str, outcome: Outcome, timed_out: bool = False) -> "Case":
        reasons, winners = outcome.reasons, outcome.winners
        return cls(
            name,
            outcome.buying,
            reasons["total_cost"] if outcome.buying else outcome.welfare,
            {bidder: dict(won.bundle) for bidder, won in winners.items()},
            {bidder: won.value for bidder, won in winners.items()},
            dict(reasons.get("bought_elsewhere", {})),
            reasons.get("gap", 0.0),
            timed_out,
        )

    @property
    def winners(self) -> list[str]:
        """The winners' names, in the order of the bidders."""
        return list(self.award)

    @property
    def total_cost(self) -> float | None:
        """In a tender, the winning offers and what is bought elsewhere."""
        return self.total if self.buying else None

    @property
    def welfare(self) -> float | None:
        """In a sale, the winning bids."""
        return None if self.buying else self.total

    @property
    def total_text(self) -> str:
        """The total and any gap, or why there is none."""
        if self.total is None:
            return "out of time" if self.timed_out else "no award fits"
        return money(self.total) + (f" (gap {percent(self.gap)})" if self.gap else "")

    def to_dict(self) -> dict[str, Any]:
        """The case as JSON data."""
        return {
            "name": self.name,
            "winners": self.winners,
            "total_cost" if self.buying else "welfare": self.total,
            "award": dict(self.award),
            "bids": dict(self.bids),
            **({"bought_elsewhere": dict(self.bought_elsewhere)} if self.buying else {}),
            "gap": self.gap,
            "timed_out": self.timed_out,
            "error": self.error,
        }
