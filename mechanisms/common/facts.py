"""What a seller knows before anyone bids."""

import numbers
from dataclasses import dataclass
from typing import Literal

from auction import InputError
from auction.base.limits import MAX_BIDS, MAX_ITEMS, MAX_UNITS
from auction.base.text import counted, quoted

_MOST = {"items": MAX_ITEMS, "bidders": MAX_BIDS, "supply": MAX_UNITS}
_OPTIONAL = dict.fromkeys(("max_winners", "max_bundle_size", "least_supply"), MAX_UNITS)


@dataclass(frozen=True)
class Facts:
    """The facts that `advise` takes. Where one is unknown, its default is the safe guess."""

    items: int
    bidders: int
    supply: int = 1
    alternatives: bool = True
    side: Literal["sell", "buy"] = "sell"
    lots: bool = False
    unit_prices: bool = False
    max_winners: int | None = None
    max_bundle_size: int | None = None
    money: bool = True
    least_supply: int | None = None
    """The units of the scarcest item, if that is fewer than `supply`."""

    def __post_init__(self) -> None:
        for name, most in (_MOST | _OPTIONAL).items():
            count = getattr(self, name)
            if count is None and name in _OPTIONAL:
                continue
            whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
            if not whole or not 1 <= count <= most:
                cause = f"must be a whole number from 1 to {most:,}, but is {quoted(count)}"
                raise InputError(cause, name)
            object.__setattr__(self, name, int(count))
        for name in ("alternatives", "lots", "unit_prices", "money"):
            if not isinstance(given := getattr(self, name), bool):
                raise InputError(f"must be True or False, but is {quoted(given)}", name)
        if self.side not in ("sell", "buy"):
            raise InputError(f"must be 'sell' or 'buy', but is {quoted(self.side)}", "side")

    @property
    def single_minded(self) -> bool:
        """Whether each bidder wants one bundle, whole."""
        return not (self.alternatives or self.lots or self.unit_prices)

    def __str__(self) -> str:
        items = counted(self.items, "lot" if self.lots else "item")
        if self.side == "buy":
            return f"buying {items} from about {counted(self.bidders, 'supplier')}"
        verb = "selling" if self.money else "giving out"
        return f"{verb} {items} to about {counted(self.bidders, 'bidder')}"
